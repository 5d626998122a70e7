/* An .npy file as a lazy matrix. It is read, not mapped: mapped pages count as the process's own
 * memory, and a file that shrinks would end it with a signal. */
#include "io/npy/windows.h"

#include "io/npy/npy.h"
#include "linalg/lazy.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

enum { CHUNK = 1 << 12 }; /* entries read at once */

typedef struct {
    Lazy lazy;
    int descriptor;
    Index start; /* of the numbers, in bytes */
    NpyData data;
    Axes axes;
    Shape shape;
} NpyFile;

static bool read_chunk(const NpyFile *file, Index first, Index count, double *out) {
    unsigned char raw[CHUNK * sizeof(double)];
    Numbers numbers = file->data.numbers;
    Index size = number_type_size(numbers.type);
    numbers.bytes = (Bytes){raw, count * size};
    for (Index done = 0, got; done < count * size; done += got) {
        got = pread(file->descriptor, raw + done, (size_t)(count * size - done),
                    file->start + first * size + done);
        if (got == 0)
            errno = ENODATA;
        if (got <= 0)
            return false;
    }
    numbers_convert(numbers, 0, count, out);
    return true;
}

/* Reads rows that follow one another in the file, into columns that lie `stride` apart. */
static bool read_rows(const NpyFile *file, Index first, Shape rows, Index stride, double *out) {
    double chunk[CHUNK];
    for (Index done = 0, i = 0, j = 0; done < shape_size(rows); done += CHUNK) {
        Index count = index_min(CHUNK, shape_size(rows) - done);
        if (!read_chunk(file, first + done, count, chunk))
            return false;
        for (Index k = 0; k < count; k++) {
            out[i + j * stride] = chunk[k];
            if (++j == rows.cols) {
                j = 0;
                i++;
            }
        }
    }
    return true;
}

/* Which run of the last axis, in C order, is this row of the matrix. */
static Index run_of(const Axes *axes, Index row) {
    Index run = 0;
    for (int axis = 0; axis < axes->count - 1; row /= axes->sizes[axis++])
        run = run * axes->sizes[axis] + row % axes->sizes[axis];
    return run;
}

static bool read_window(const Lazy *lazy, Window window, double *out) {
    const NpyFile *file = (const NpyFile *)lazy;
    Shape all = file->shape, shape = window.shape;
    bool ok = true;
    if (!file->data.by_rows || file->axes.count < 2) {
        for (Index j = 0; ok && j < shape.cols; j++)
            ok = read_rows(file, window.row + (window.col + j) * all.rows, (Shape){shape.rows, 1},
                           0, out + j * shape.rows);
        return ok;
    }
    Index together = file->axes.count == 2 && shape.cols == all.cols ? shape.rows : 1;
    for (Index i = 0; ok && i < shape.rows; i += together)
        ok = read_rows(file, run_of(&file->axes, window.row + i) * all.cols + window.col,
                       (Shape){together, shape.cols}, shape.rows, out + i);
    return ok;
}

static bool read_header(const char *path, Arena *scratch, NpyFile *file) {
    Reader reader = {.source = &(DataSource){.path = path}, .scratch = scratch};
    Bytes bytes;
    if (!bytes_read(path, scratch, &bytes))
        return false;
    if (!npy_detect(bytes))
        return fail_input(scratch->error, "this is no .npy file; write one with numpy.save");
    if (!npy_scan(&reader, bytes))
        return false;
    if (reader.first->entry.complex)
        return fail_input(scratch->error, "complex data cannot be read in shares; use falc");
    file->data = *(const NpyData *)reader.first->data;
    file->start = file->data.numbers.bytes.at - bytes.at;
    Axes leading = file->axes = reader.first->entry.axes;
    Index cols = leading.count > 1 ? leading.sizes[--leading.count] : 1;
    file->shape = (Shape){axes_size(&leading), cols};
    return reader_check_shape(&reader, file->shape);
}

static void close_file(void *file) {
    close(((NpyFile *)file)->descriptor);
}

bool npy_open(const char *path, Arena *arena, Array *array) {
    NpyFile *file = ARENA_NEW(arena, NpyFile, 1);
    Arena scratch = arena_create(arena->error);
    bool known = file && read_header(path, &scratch, file);
    arena_free(&scratch);
    if (!known)
        return fail_at(arena->error, "%s", path);
    file->lazy = (Lazy){.read = read_window, .origin = path};
    *array = (Array){.matrix = matrix_lazy(file->shape, &file->lazy), .axes = file->axes};
    if ((file->descriptor = open(path, O_RDONLY | O_CLOEXEC)) < 0)
        return matrix_fail_to_read(&array->matrix, arena->error);
    return arena_defer(arena, close_file, file);
}
