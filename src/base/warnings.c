#include "base/warnings.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

bool warnings_add(Warnings *warnings, const char *format, ...) {
    char text[2048];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    for (Index i = 0; i < warnings->count; i++)
        if (strcmp(warnings->texts[i], text) == 0)
            return true;

    if (warnings->count == warnings->capacity) {
        Index capacity = 2 * warnings->capacity + 8;
        const char **texts =
            arena_resize(warnings->arena, (void *)warnings->texts, capacity, sizeof *texts);
        if (!texts)
            return false;
        warnings->texts = texts;
        warnings->capacity = capacity;
    }
    const char *copy = arena_format(warnings->arena, "%s", text);
    if (copy)
        warnings->texts[warnings->count++] = copy;
    return copy != NULL;
}
