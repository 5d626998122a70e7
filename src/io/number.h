/* Doubles to and from decimal text, exactly, in any locale. */
#ifndef FALC_IO_NUMBER_H
#define FALC_IO_NUMBER_H

typedef struct {
    char text[32];
} NumberText;

/* The fewest digits that read back as `value`: 0.1, 3, -0, 1e-08; NaN, Inf and -Inf. */
NumberText number_text(double value);

#endif
