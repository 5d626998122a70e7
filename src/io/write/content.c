#include "io/write/content.h"

#include "io/mat/mat.h"
#include "io/mtx/mtx.h"
#include "io/npy/npy.h"
#include "io/table/table.h"
#include "io/write/failure.h"
#include "linalg/entry.h"

#include <errno.h>
#include <unistd.h>

bool content_of_matrices(const char *path, const NamedMatrix *variables, Index count, Error *error,
                         Content *content) {
    *content = (Content){.variables = variables, .count = count};
    if (!format_from_path(path, &content->format))
        return fail_input(error,
                          "%s: unknown format; end the name in .mat, .mtx, .mtx.gz, .npy, "
                          ".csv, .tsv, .txt or .dat",
                          path);
    return content_check(content, path, error);
}

bool content_check(const Content *content, const char *path, Error *error) {
    for (Index i = 0; i < content->count; i++) {
        const NamedMatrix *variable = &content->variables[i];
        if (!format_can_hold(content->format, variable->name, variable->matrix.shape,
                             format_stored(&variable->matrix), error))
            return fail_at(error, "%s", path);
    }
    return true;
}

/* Printing takes far longer than to form a lazy matrix, and a table wants it by rows. */
static bool put_text(Sink *sink, Format format, NamedMatrix variable, Arena *arena) {
    bool is_lazy = variable.matrix.lazy, ok = true;
    if (is_lazy && !matrix_make_dense(&variable.matrix, arena))
        return false;
    if (format == FORMAT_MTX || format == FORMAT_MTX_GZ)
        mtx_write(sink, &variable.matrix);
    else
        ok = table_write(sink, &variable, format == FORMAT_CSV ? ',' : '\t', arena);
    if (is_lazy)
        arena_release(arena, variable.matrix.values);
    return ok;
}

static bool put(Sink *sink, const Content *content, Arena *arena) {
    if (content->bytes) {
        sink_bytes(sink, content->bytes, (Index)content->size);
        return true;
    }
    switch (content->format) {
    case FORMAT_MAT:
        mat_write(sink, content->variables, content->count);
        return true;
    case FORMAT_NPY:
        npy_write(sink, &content->variables->matrix);
        return true;
    default:
        return put_text(sink, content->format, *content->variables, arena);
    }
}

bool content_write(const Content *content, FILE *stream, bool durable, const char *path,
                   Arena *arena) {
    Sink sink;
    sink_open(&sink, stream, content->format == FORMAT_MTX_GZ);
    bool ok = put(&sink, content, arena);
    int cause = sink_close(&sink), closing = stream_finish(stream, durable && ok && !cause);
    return (cause || closing) ? fail_to_write(path, cause ? cause : closing, arena->error) : ok;
}

int stream_finish(FILE *stream, bool durable) {
    int cause = 0;
    if (fflush(stream) != 0 || (durable && fsync(fileno(stream)) != 0 && errno != EINVAL))
        cause = errno;
    else if (ferror(stream))
        cause = EIO;
    return fclose(stream) != 0 && !cause ? errno : cause;
}
