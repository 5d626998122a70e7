#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void error_set(Error *error, ErrorKind kind, const char *format, ...) {
    if (error->kind != ERROR_NONE)
        return;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    error->kind = kind;
}

void error_prefix(Error *error, const char *format, ...) {
    /* The place gets half the room at most, so that the cause is never pushed out. */
    char place[sizeof error->message / 2], cause[sizeof error->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(place, sizeof place, format, arguments);
    va_end(arguments);
    memcpy(cause, error->message, sizeof cause);
    int room = (int)(sizeof cause - strlen(place)) - 3;
    if (snprintf(error->message, sizeof error->message, "%s: %.*s", place, room, cause) < 0)
        memcpy(error->message, cause, sizeof cause);
}
