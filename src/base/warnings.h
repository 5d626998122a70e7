/* What is legal but probably unmeant, collected in words for the command line to show. */
#ifndef FALC_BASE_WARNINGS_H
#define FALC_BASE_WARNINGS_H

#include "base/arena.h"

typedef struct {
    Arena *arena; /* owns the list and its texts */
    const char **texts;
    Index count, capacity;
} Warnings;

/* Adds a text unless the list has it already. False when memory ran out. */
PRINTF_LIKE(2, 3) bool warnings_add(Warnings *warnings, const char *format, ...);

#endif
