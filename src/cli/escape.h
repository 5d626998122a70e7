/* Users' names and paths as text that cannot break the output they stand in. */
#ifndef FALC_CLI_ESCAPE_H
#define FALC_CLI_ESCAPE_H

#include <stdio.h>

typedef enum {
    DIALECT_PLAIN,  /* a terminal or a TSV cell: control characters and invalid UTF-8 as \xNN */
    DIALECT_JSON,   /* within a string; invalid UTF-8 as U+FFFD */
    DIALECT_DOT,    /* within a quoted label, which then shows what DIALECT_PLAIN would */
    DIALECT_FIGURE, /* as plain, with ]]> broken by a space: gnuplot copies it into an SVG */
} Escaping;

void escape_write(const char *text, Escaping dialect, FILE *stream);

/* As many whole characters as fit `size` bytes with a NUL. Returns the length. */
size_t escape_copy(const char *text, Escaping dialect, char *out, size_t size);

#endif
