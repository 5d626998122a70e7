#include "cli/messages.h"

#include "base/ranks.h"
#include "cli/escape.h"
#include "cli/signals.h"

#include <limits.h>
#include <signal.h>
#include <stdarg.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

enum { DEFAULT_WIDTH = 80, WIDEST = 200 };

static bool silent;
static int live_width; /* of the live line on the screen; 0 if there is none */
static bool live_line_is_parents;

/* A pipe keeps a write of up to PIPE_BUF bytes in one piece. */
PRINTF_LIKE(2, 0)
static void write_message(const char *label, const char *format, va_list arguments) {
    if (!ranks_first())
        return;
    char text[PIPE_BUF], line[PIPE_BUF];
    vsnprintf(text, sizeof text, format, arguments);
    size_t length = live_width ? (size_t)sprintf(line, "\r%*s\r", live_width, "") : 0;
    length += (size_t)sprintf(line + length, "%s", label);
    length += escape_copy(text, DIALECT_PLAIN, line + length, sizeof line - length);
    line[length++] = '\n';
    fwrite(line, 1, length, stderr);
    if (!live_line_is_parents)
        live_width = 0;
}

void messages_silence(void) {
    silent = true;
}

void message_line(const char *format, ...) {
    if (silent)
        return;
    va_list arguments;
    va_start(arguments, format);
    write_message("", format, arguments);
    va_end(arguments);
}

void message_error(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    write_message("falc: error: ", format, arguments);
    va_end(arguments);
}

void message_warnings(const char *subject, const Warnings *warnings) {
    for (Index i = 0; i < warnings->count; i++)
        message_line("falc: warning: %s%s%s", subject ? subject : "", subject ? ": " : "",
                     warnings->texts[i]);
}

ExitCode report_failure(const Error *error) {
    Error first = *error;
    ranks_agree(false, &first);
    if (signals_noted() == SIGPIPE)
        return EXIT_SIGNAL + SIGPIPE;
    message_error("%s", first.message);
    return first.kind == ERROR_INPUT ? EXIT_INPUT : EXIT_MACHINE;
}

bool live_line_wanted(void) {
    return !silent && ranks_first() && !live_line_is_parents && isatty(STDERR_FILENO);
}

/* The last column stays free, because writing to it makes some terminals wrap. */
static int usable_width(void) {
    struct winsize window;
    bool known = ioctl(STDERR_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col > 0;
    return (int)index_min(known ? window.ws_col : DEFAULT_WIDTH, WIDEST) - 1;
}

void live_line_show(double share, const char *format, ...) {
    static const char done[] = "################", left[] = "----------------";
    int cells = (int)strlen(done), filled = (int)(share * cells);
    char text[WIDEST], line[WIDEST];
    int length = sprintf(text, "[%.*s%.*s] ", filled, done, cells - filled, left);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text + length, sizeof text - (size_t)length, format, arguments);
    va_end(arguments);
    live_width = usable_width();
    escape_copy(text, DIALECT_PLAIN, line, (size_t)live_width + 1);
    fprintf(stderr, "\r%-*s", live_width, line);
}

void live_line_clear(void) {
    if (!live_width || live_line_is_parents)
        return;
    fprintf(stderr, "\r%*s\r", live_width, "");
    live_width = 0;
}

void live_line_leave_to_parent(void) {
    live_width = live_line_wanted() ? usable_width() : 0;
    live_line_is_parents = true;
}
