/* Doubles to and from decimal text, exactly, in any locale. */
#ifndef FALC_IO_NUMBER_H
#define FALC_IO_NUMBER_H

#include "base/index.h"

enum { NUMBER_ROOM = 32 };

typedef struct {
    char text[NUMBER_ROOM];
} NumberText;

/* The fewest digits that read back as `value`: 0.1, 3, -0, 1e-08; NaN, Inf and -Inf. */
NumberText number_text(double value);

/* The same into NUMBER_ROOM characters at `out`. Both return the end, and add no NUL. */
char *number_print(char *out, double value);
char *number_print_natural(char *out, uint64_t value);

typedef struct {
    char text[2 * NUMBER_ROOM];
} EntryText;

/* An entry of one part or two: 1.5, or 1.5-2j. The second form adds no NUL, and returns the end. */
EntryText entry_text(const double *entry, Index parts);
char *entry_print(char *out, const double *entry, Index parts);

/* Reads the nearest double to a decimal number with `mark` as its decimal point: -1.5, .5, 2e3,
 * Fortran's 2D+03, Inf, Infinity, NaN. Returns its end, or NULL if `text` starts with none. */
const char *number_scan(const char *text, char mark, double *value);

/* The same for a number with an imaginary part: 1.5-2j, 1.5 - 2i, 2im, or one in parentheses. */
const char *number_scan_complex(const char *text, char mark, double parts[2]);

/* The same for digits alone. A value beyond Index becomes the largest Index. */
const char *number_scan_natural(const char *text, Index *value);

#endif
