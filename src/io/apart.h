/* Work in a process of its own, for a library that a damaged file can crash or send in circles. */
#ifndef FALC_IO_APART_H
#define FALC_IO_APART_H

#include "io/bytes.h"

#include <stdio.h>

typedef struct {
    /* Writes its answer, or fails through the arena. It has no other effect on this process. */
    bool (*run)(const void *context, Arena *arena, FILE *answer);
    const void *context;
    double seconds;      /* of the processor, after which it is stopped */
    Index likely_bytes;  /* of the answer */
    const char *if_dead; /* the input error for a crash or a stop */
} IsolatedTask;

/* Passes on the task's failure. The answer starts a block of the arena. */
bool apart_run(const IsolatedTask *task, Arena *arena, Bytes *answer);

#endif
