#include "io/format.h"

#include "base/machine.h"
#include "io/mat/mat.h"
#include "io/path.h"

#include <string.h>

static const char *const EXTENSIONS[FORMAT_COUNT] = {
    [FORMAT_MAT] = ".mat", [FORMAT_MTX] = ".mtx", [FORMAT_MTX_GZ] = ".mtx.gz",
    [FORMAT_NPY] = ".npy", [FORMAT_CSV] = ".csv", [FORMAT_TSV] = ".tsv",
    [FORMAT_TXT] = ".txt", [FORMAT_DAT] = ".dat",
};

/* Spelling out more zeros than this would fill a disk with next to nothing. */
static const Index MAX_SPELLED_ZEROS = INT32_MAX;

const char *format_name(Format format) {
    return EXTENSIONS[format] + 1;
}

bool format_from_name(const char *name, Format *format) {
    for (*format = 0; *format < FORMAT_COUNT; ++*format)
        if (strcasecmp(name, format_name(*format)) == 0)
            return true;
    return false;
}

bool format_from_path(const char *path, Format *format) {
    for (*format = 0; *format < FORMAT_COUNT; ++*format)
        if (path_has_extension(path, EXTENSIONS[*format]))
            return true;
    return false;
}

static bool mat_can_hold(const char *name, Shape shape, Index stored, Error *error) {
    if (strlen(name) > MAT_MAX_NAME)
        return fail_input(error, "a .mat takes names of up to %d characters; shorten '%s'",
                          MAT_MAX_NAME, name);
    double bytes = mat_variable_bytes(name, shape, stored);
    return bytes <= INT32_MAX ||
           fail_input(error,
                      "%s takes %s, and a variable in a .mat must be under 2 GiB; use --format %s",
                      name, byte_size(bytes).text, stored == STORED_DENSE ? "npy" : "mtx");
}

bool format_can_hold(Format format, const char *name, Shape shape, Index stored, Error *error) {
    if (format == FORMAT_MAT)
        return mat_can_hold(name, shape, stored, error);
    if (format == FORMAT_MTX || format == FORMAT_MTX_GZ || stored == STORED_DENSE ||
        shape_size(shape) - stored <= MAX_SPELLED_ZEROS)
        return true;
    return fail_input(error,
                      "%s is sparse and %" PRI_INDEX " x %" PRI_INDEX
                      ", too large for %s to spell out its zeros; use the mtx or mat format",
                      name, shape.rows, shape.cols, format_name(format));
}
