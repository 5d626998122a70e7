/* What a file is to hold: given bytes, or matrices in some format. */
#ifndef FALC_IO_WRITE_CONTENT_H
#define FALC_IO_WRITE_CONTENT_H

#include "io/write.h"

typedef struct {
    const void *bytes; /* NULL for matrices */
    size_t size;
    Format format;
    const NamedMatrix *variables;
    Index count;
} Content;

/* Matrices in the format of the path's extension. */
bool content_of_matrices(const char *path, const NamedMatrix *variables, Index count, Error *error,
                         Content *content);

/* Whether the format can hold the matrices. */
bool content_check(const Content *content, const char *path, Error *error);

/* Writes it to a stream, which is then closed, after waiting for the disk if `durable`. Messages
 * call the stream `path`. */
bool content_write(const Content *content, FILE *stream, bool durable, const char *path,
                   Arena *arena);

/* Closes a stream in the same way. Returns 0, or the errno of any write that failed. */
int stream_finish(FILE *stream, bool durable);

#endif
