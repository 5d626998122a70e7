/* The entries of a MatrixMarket file, as its header describes them. */
#ifndef FALC_IO_MTX_BODY_H
#define FALC_IO_MTX_BODY_H

#include "io/read/reader.h"

typedef struct {
    Text text;
    const char *start;
    bool is_vector;  /* an entry has no column */
    bool is_pattern; /* an entry has no value, and counts as 1 */
    int mirror;      /* entry (j, i) is this times entry (i, j); 0 if they are unrelated */
    bool hermitian;  /* and is conjugated */
    Index listed;    /* the entries of a coordinate file */
} Body;

/* The loader of a variable whose data is a Body. */
Loader mtx_load_body;

/* Past spaces, empty lines and comments. */
static inline const char *mtx_skip_gaps(const char *c) {
    while (*c == '\n' || *c == ' ' || *c == '\t' || *c == '%' || *c == '#')
        c = *c == '%' || *c == '#' ? text_line_end(c) : c + 1;
    return c;
}

static inline bool mtx_ends_line(const char *c) {
    c = text_skip_blanks(c);
    return *c == '\n' || !*c || *c == '%' || *c == '#';
}

#endif
