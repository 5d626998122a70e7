#include "io/write.h"

#include "io/path.h"
#include "io/table/table.h"
#include "io/write/content.h"
#include "io/write/failure.h"

#include <errno.h>
#include <limits.h>
#include <sys/stat.h>
#include <unistd.h>

/* A new hidden file in the folder, with the permissions of any new file. */
static FILE *create_hidden(const char *folder, char path[PATH_MAX]) {
    for (int attempt = 0;; attempt++) {
        snprintf(path, PATH_MAX, "%s/.falc-partial-%d-%d", folder, getpid(), attempt);
        FILE *stream = fopen(path, "wxe");
        if (stream || errno != EEXIST)
            return stream;
    }
}

/* `old` describes the file to replace, if there is one. A link to it stays a link. */
static bool replace(const char *path, const struct stat *old, const Content *content,
                    Arena *arena) {
    const char *target = path_real(path, arena);
    const char *folder = target ? path_folder(target, arena) : NULL;
    if (!folder)
        return false;
    char hidden[PATH_MAX];
    FILE *stream = !old || access(target, W_OK) == 0 ? create_hidden(folder, hidden) : NULL;
    if (!stream)
        return fail_to_write(path, errno, arena->error);
    if (old)
        fchmod(fileno(stream), old->st_mode & ACCESSPERMS);
    bool ok = content_write(content, stream, old != NULL, path, arena) &&
              (rename(hidden, target) == 0 || fail_to_write(path, errno, arena->error));
    if (!ok)
        unlink(hidden);
    return ok;
}

static bool write_file(const char *path, const Content *content, Arena *arena) {
    struct stat old;
    bool exists = stat(path, &old) == 0;
    if (!exists || S_ISREG(old.st_mode))
        return replace(path, exists ? &old : NULL, content, arena);
    FILE *pipe_or_device = fopen(path, "we");
    return pipe_or_device ? content_write(content, pipe_or_device, false, path, arena)
                          : fail_to_write(path, errno, arena->error);
}

bool write_matrix(const char *path, const NamedMatrix *variable, Arena *arena) {
    Content content;
    return content_of_matrices(path, variable, 1, arena->error, &content) &&
           write_file(path, &content, arena);
}

bool write_mat(const char *path, const NamedMatrix *variables, Index count, Arena *arena) {
    Content content = {.format = FORMAT_MAT, .variables = variables, .count = count};
    return content_check(&content, path, arena->error) && write_file(path, &content, arena);
}

bool write_bytes(const char *path, const void *bytes, size_t size, Arena *arena) {
    return write_file(path, &(Content){.bytes = bytes, .size = size}, arena);
}

bool write_text(const char *path, const char *text, Arena *arena) {
    return write_bytes(path, text, strlen(text), arena);
}

bool write_rows(FILE *stream, const NamedMatrix *variable, Arena *arena) {
    Sink sink;
    sink_open(&sink, stream, false);
    bool ok = shape_size(variable->matrix.shape) == 0 || table_show(&sink, variable, arena);
    int cause = sink_close(&sink);
    return cause ? fail_to_write("stdout", cause, arena->error) : ok;
}
