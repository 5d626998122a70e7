#include "io/write/sink.h"

#include "io/number.h"
#include "linalg/lazy.h"

#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <unistd.h>
#include <zlib.h>

static void note_failure(Sink *sink) {
    if (!sink->cause)
        sink->cause = errno ? errno : EIO;
}

void sink_open(Sink *sink, FILE *stream, bool compressed) {
    sink->stream = stream;
    sink->gzip = NULL;
    sink->cause = 0;
    sink->used = 0;
    if (!compressed)
        return;
    /* On digits, the fastest level packs nearly as well as the default. */
    int descriptor = fcntl(fileno(stream), F_DUPFD_CLOEXEC, 0);
    if (descriptor < 0 || !(sink->gzip = gzdopen(descriptor, "wb1")))
        note_failure(sink);
    if (descriptor >= 0 && !sink->gzip)
        close(descriptor);
}

static void pass_on(Sink *sink, const void *bytes, Index size) {
    if (sink->cause || size == 0)
        return;
    size_t written = sink->gzip ? gzfwrite(bytes, 1, (size_t)size, sink->gzip)
                                : fwrite(bytes, 1, (size_t)size, sink->stream);
    if (written != (size_t)size)
        note_failure(sink);
}

void sink_drain(Sink *sink, const void *bytes, Index size) {
    pass_on(sink, sink->buffer, sink->used);
    sink->used = 0;
    pass_on(sink, bytes, size);
}

int sink_close(Sink *sink) {
    sink_drain(sink, NULL, 0);
    if (sink->gzip && gzclose(sink->gzip) != Z_OK)
        note_failure(sink);
    if (fflush(sink->stream) != 0)
        note_failure(sink);
    return sink->cause;
}

void sink_values(Sink *sink, const Matrix *matrix) {
    if (!matrix->lazy) {
        sink_bytes(sink, matrix->values, matrix_doubles(matrix) * (Index)sizeof(double));
        return;
    }
    Error error = {0};
    Arena scratch = arena_create(&error);
    Pieces pieces = pieces_of(matrix, window_of_all(matrix->shape), &scratch);
    while (!sink->cause && pieces_next(&pieces))
        sink_bytes(sink, pieces.values, shape_size(pieces.piece.shape) * (Index)sizeof(double));
    if (pieces.failed)
        sink->cause = scratch.exhausted ? ENOMEM : EIO;
    arena_free(&scratch);
}

void sink_format(Sink *sink, const char *format, ...) {
    char line[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    sink_bytes(sink, line, (Index)strlen(line));
}

static char *begin_number(Sink *sink) {
    if (sink->used + 2 * (Index)NUMBER_ROOM >= SINK_BYTES)
        sink_drain(sink, NULL, 0);
    return sink->buffer + sink->used;
}

static void end_number(Sink *sink, char *after, char end) {
    *after = end;
    sink->used = after + 1 - sink->buffer;
}

void sink_number(Sink *sink, double value, char end) {
    end_number(sink, number_print(begin_number(sink), value), end);
}

void sink_entry(Sink *sink, const double *entry, Index parts, char end) {
    end_number(sink, entry_print(begin_number(sink), entry, parts), end);
}

void sink_natural(Sink *sink, Index value, char end) {
    end_number(sink, number_print_natural(begin_number(sink), (uint64_t)value), end);
}
