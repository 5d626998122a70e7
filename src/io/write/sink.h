/* Where a writer puts its bytes. A sink keeps its first failure and drops what follows, so the
 * writer need not check each step. */
#ifndef FALC_IO_WRITE_SINK_H
#define FALC_IO_WRITE_SINK_H

#include "io/write.h"

#include <string.h>

enum { SINK_BYTES = 1 << 16 };

typedef struct {
    FILE *stream;
    struct gzFile_s *gzip; /* NULL unless compressing */
    int cause;             /* the errno of the failure, or 0 */
    Index used;
    char buffer[SINK_BYTES];
} Sink;

void sink_open(Sink *sink, FILE *stream, bool compressed);

/* Flushes the stream and leaves it open. Returns the cause. */
int sink_close(Sink *sink);

/* Passes on the buffer, and then these bytes. */
void sink_drain(Sink *sink, const void *bytes, Index size);

static inline void sink_bytes(Sink *sink, const void *bytes, Index size) {
    if (size > SINK_BYTES - sink->used) {
        sink_drain(sink, bytes, size);
    } else if (size > 0) {
        memcpy(sink->buffer + sink->used, bytes, (size_t)size);
        sink->used += size;
    }
}

/* The doubles of a dense matrix, in order. A lazy one comes a piece at a time. */
void sink_values(Sink *sink, const Matrix *matrix);

/* For a line of a header: under 256 characters. */
PRINTF_LIKE(2, 3) void sink_format(Sink *sink, const char *format, ...);

/* A number as text, and the character that ends it. */
void sink_number(Sink *sink, double value, char end);
void sink_entry(Sink *sink, const double *entry, Index parts, char end);
void sink_natural(Sink *sink, Index value, char end);

#endif
