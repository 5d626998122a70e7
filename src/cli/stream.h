/* Output streams whose failures are noticed. */
#ifndef FALC_CLI_STREAM_H
#define FALC_CLI_STREAM_H

#include "base/arena.h"

#include <stdio.h>

/* False, with the stream's name and the reason, if this or any earlier write to it failed. */
bool stream_flush(FILE *stream, const char *name, Error *error);

/* A stream into memory. The arena owns all of it. */
typedef struct {
    FILE *stream;
    Arena *arena;
    char *text;
    Index length, capacity;
} MemoryStream;

MemoryStream *memory_stream_open(Arena *arena);

/* All that was written so far, or NULL if memory ran out. */
const char *memory_stream_text(MemoryStream *memory);

#endif
