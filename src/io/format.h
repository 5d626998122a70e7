/* The file formats, and what each can hold. */
#ifndef FALC_IO_FORMAT_H
#define FALC_IO_FORMAT_H

#include "linalg/matrix.h"

typedef enum {
    FORMAT_MAT,
    FORMAT_MTX,
    FORMAT_MTX_GZ,
    FORMAT_NPY,
    FORMAT_CSV,
    FORMAT_TSV,
    FORMAT_TXT,
    FORMAT_DAT,
    FORMAT_COUNT,
} Format;

/* "mat", "mtx.gz", ...: the extension without its dot. */
const char *format_name(Format format);

/* Both ignore letter case, and return false for a format they do not know. */
bool format_from_name(const char *name, Format *format);
bool format_from_path(const char *path, Format *format);

static inline bool format_is_table(Format format) {
    return format >= FORMAT_CSV;
}

enum { STORED_DENSE = -1 };

static inline Index format_stored(const Matrix *matrix) {
    return matrix->positions ? matrix->count : STORED_DENSE;
}

/* Whether the variable `name` can be written, with `stored` entries if sparse, else STORED_DENSE.
 * If not, an input error names a format that can hold it. */
bool format_can_hold(Format format, const char *name, Shape shape, Index stored, Error *error);

#endif
