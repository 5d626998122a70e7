/* Everything that goes to stderr. A message is one line and one write, so those of parallel
 * workers never mix; control characters and invalid UTF-8 in it are shown as \xNN. */
#ifndef FALC_CLI_MESSAGES_H
#define FALC_CLI_MESSAGES_H

#include "base/warnings.h"
#include "cli/exit_code.h"

/* From now on only errors are shown. */
void messages_silence(void);

/* A line as it is: a verdict or a row of the log. */
PRINTF_LIKE(1, 2) void message_line(const char *format, ...);

PRINTF_LIKE(1, 2) void message_error(const char *format, ...);

/* Each warning, after the name of what it is about, unless that is NULL. */
void message_warnings(const char *subject, const Warnings *warnings);

/* Shows the error, and gives the exit code of its kind. */
ExitCode report_failure(const Error *error);

ExitCode exit_code_of_error(const Error *error);

/* The live line: only on a terminal, cut to its width, and wiped by the next message. */
bool live_line_wanted(void);
PRINTF_LIKE(1, 2) void live_line_show(const char *format, ...);
void live_line_clear(void);

#endif
