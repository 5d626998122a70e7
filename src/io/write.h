/* Matrices and text to files. Doubles are read back bit for bit, and equal data give equal bytes.
 * A sparse matrix stays sparse in .mat and .mtx; the other formats spell out its zeros. */
#ifndef FALC_IO_WRITE_H
#define FALC_IO_WRITE_H

#include "io/format.h"
#include "io/labels.h"

#include <stdio.h>

typedef struct {
    const char *name; /* a letter, then letters, digits and _ */
    Matrix matrix;
    const Legend *legend; /* if set, a table gets a first row and a first column of labels */
    bool without_header;  /* leaves out that row */
} NamedMatrix;

/* These four replace the file whole or leave it as it was. */

/* In the format of the path's extension. Only a .mat keeps the name. */
bool write_matrix(const char *path, const NamedMatrix *variable, Arena *arena);

/* An uncompressed version 5 .mat. */
bool write_mat(const char *path, const NamedMatrix *variables, Index count, Arena *arena);

bool write_bytes(const char *path, const void *bytes, size_t size, Arena *arena);
bool write_text(const char *path, const char *text, Arena *arena);

/* Tab-separated rows, flushed. A terminal may show them, so a control character in a label is
 * spelled out, as \x1b. On failure errno holds the cause, such as EPIPE. */
bool write_rows(FILE *stream, const NamedMatrix *variable, Arena *arena);

#endif
