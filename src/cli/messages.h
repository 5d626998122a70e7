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

/* Shows the error, unless a closed pipe caused it, and gives the exit code. */
ExitCode report_failure(const Error *error);

/* The live line is for a terminal: a bar filled to `share` (0 to 1), then a text cut to the
 * terminal's width. The next message wipes it. */
#define LIVE_LINE_SECONDS 0.1 /* between redraws */
bool live_line_wanted(void);
PRINTF_LIKE(2, 3) void live_line_show(double share, const char *format, ...);
void live_line_clear(void);

/* For a worker: it shows no live line, but each of its messages wipes the parent's. */
void live_line_leave_to_parent(void);

#endif
