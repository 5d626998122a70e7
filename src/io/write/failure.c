#include "io/write/failure.h"

#include "base/index.h"

#include <errno.h>
#include <string.h>

static const char ELSEWHERE[] = "; choose another place for the output";

static const struct {
    int cause;
    ErrorKind kind;
    const char *cure;
} CAUSES[] = {
    {EACCES, ERROR_INPUT, ELSEWHERE},
    {EPERM, ERROR_INPUT, ELSEWHERE},
    {EROFS, ERROR_INPUT, ELSEWHERE},
    {ENOTDIR, ERROR_INPUT, ELSEWHERE},
    {EISDIR, ERROR_INPUT, ELSEWHERE},
    {ELOOP, ERROR_INPUT, ELSEWHERE},
    {ENOENT, ERROR_INPUT, "; create its folder, or choose another"},
    {ENAMETOOLONG, ERROR_INPUT, "; choose a shorter one"},
    {ENOSPC, ERROR_SYSTEM, "; free some space, or write to another disk"},
    {EDQUOT, ERROR_SYSTEM, "; free some space, or write to another disk"},
    {EFBIG, ERROR_SYSTEM, "; raise the file size limit (ulimit -f)"},
};

void error_set_write(Error *error, const char *path, int cause) {
    Index i = 0;
    while (i < COUNT_OF(CAUSES) && CAUSES[i].cause != cause)
        i++;
    bool known = i < COUNT_OF(CAUSES);
    error_set(error, known ? CAUSES[i].kind : ERROR_SYSTEM, "%s: cannot write: %s%s", path,
              strerror(cause), known ? CAUSES[i].cure : "");
    errno = cause;
}
