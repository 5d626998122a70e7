#include "io/write/shares.h"

#include "base/ranks.h"
#include "io/npy/npy.h"
#include "io/write/failure.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

static bool write_at(int descriptor, Index position, Index count, const double *values) {
    Index size = count * (Index)sizeof *values;
    for (Index done = 0, put; done < size; done += put)
        if ((put = pwrite(descriptor, (const char *)values + done, (size_t)(size - done),
                          NPY_HEADER_BYTES + position * (Index)sizeof *values + done)) < 0)
            return false;
    return true;
}

static bool write_piece(int descriptor, const Pieces *pieces) {
    Window piece = pieces->piece;
    Index rows = pieces->matrix->shape.rows;
    Index together = piece.shape.rows == rows ? piece.shape.cols : 1;
    for (Index j = 0; j < piece.shape.cols; j += together)
        if (!write_at(descriptor, piece.row + (piece.col + j) * rows, piece.shape.rows * together,
                      pieces->values + j * piece.shape.rows))
            return false;
    return true;
}

static bool write_windows(int descriptor, const Matrix *matrix, const char *shown, Arena *arena) {
    for (Index k = 0; k < matrix->lazy->share_count; k++) {
        Pieces pieces = pieces_of(matrix, matrix->lazy->shares[k], arena);
        while (pieces_next(&pieces))
            if (!write_piece(descriptor, &pieces))
                return fail_to_write(shown, errno, arena->error);
        if (pieces.failed)
            return false;
    }
    return true;
}

/* An NFS client rounds a write up to whole pages, and so overwrites what other ranks put beside it,
 * unless the process has locked a part of the file, or writes synchronously. Each rank locks a byte
 * of its own, which makes nobody wait. */
static int open_shared(const char *path) {
    int descriptor = open(path, O_WRONLY | O_CLOEXEC);
    struct flock byte = {.l_type = F_WRLCK, .l_start = ranks().own, .l_len = 1};
    if (descriptor < 0 || fcntl(descriptor, F_SETLK, &byte) == 0)
        return descriptor;
    close(descriptor);
    return open(path, O_WRONLY | O_DSYNC | O_CLOEXEC);
}

bool shares_write(const char *path, const Matrix *matrix, bool durable, const char *shown,
                  Arena *arena) {
    int descriptor = open_shared(path);
    if (descriptor < 0 && errno == ENOENT)
        return fail_input(
            arena->error,
            "%s: not every rank sees this folder; give -o one on a shared file system", shown);
    if (descriptor < 0)
        return fail_to_write(shown, errno, arena->error);
    bool ok = write_windows(descriptor, matrix, shown, arena) &&
              (!durable || fsync(descriptor) == 0 || errno == EINVAL ||
               fail_to_write(shown, errno, arena->error));
    return (close(descriptor) == 0 || fail_to_write(shown, errno, arena->error)) && ok;
}
