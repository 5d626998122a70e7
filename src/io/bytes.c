#include "io/bytes.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MAPPED_FROM = 1 << 20, FIRST_CAPACITY = 1 << 16 };

typedef struct {
    void *start;
    size_t size;
} MappedFile;

static bool fail_to_read(Error *error) {
    if (errno == ENOENT)
        return fail_input(error, "no such file; check the name and its folder");
    if (errno == EISDIR)
        return fail_input(error, "this is a folder; name a file in it");
    bool machine = errno == EIO || errno == ENOMEM || errno == EMFILE || errno == ENFILE;
    error_set(error, machine ? ERROR_SYSTEM : ERROR_INPUT, "cannot read: %s", strerror(errno));
    return false;
}

static void unmap(void *resource) {
    const MappedFile *mapping = resource;
    munmap(mapping->start, mapping->size);
}

/* The file is laid over zeros that are one byte longer, which gives the final NUL. */
static bool map(int descriptor, size_t size, MappedFile *mapping) {
    void *start = mmap(NULL, size + 1, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (start == MAP_FAILED)
        return false;
    *mapping = (MappedFile){start, size + 1};
    if (mmap(start, size, PROT_READ, MAP_PRIVATE | MAP_FIXED, descriptor, 0) != MAP_FAILED)
        return true;
    unmap(mapping);
    return false;
}

bool bytes_drain(int descriptor, Index capacity, Arena *arena, Bytes *bytes) {
    unsigned char *data = ARENA_NEW(arena, unsigned char, capacity);
    for (Index size = 0; data;) {
        ssize_t got = read(descriptor, data + size, (size_t)(capacity - size));
        if (got < 0 && errno != EINTR)
            return fail_to_read(arena->error);
        if (got == 0) {
            *bytes = (Bytes){data, size};
            return true;
        }
        size += index_max(got, 0);
        if (size == capacity)
            data = arena_resize(arena, data, capacity *= 2, 1);
    }
    return false;
}

static bool read_open_file(int descriptor, Arena *arena, Bytes *bytes) {
    struct stat status;
    if (fstat(descriptor, &status) != 0)
        return fail_to_read(arena->error);
    if (!S_ISREG(status.st_mode))
        return bytes_drain(descriptor, FIRST_CAPACITY, arena, bytes);
    if (status.st_size >= MAPPED_FROM && lseek(descriptor, 0, SEEK_CUR) == 0) {
        MappedFile *mapping = ARENA_NEW(arena, MappedFile, 1);
        if (!mapping)
            return false;
        if (map(descriptor, (size_t)status.st_size, mapping)) {
            *bytes = (Bytes){mapping->start, status.st_size};
            return arena_defer(arena, unmap, mapping);
        }
    }
    return bytes_drain(descriptor, status.st_size + 1, arena, bytes);
}

bool bytes_read(const char *path, Arena *arena, Bytes *bytes) {
    if (strcmp(path, "-") == 0)
        return read_open_file(STDIN_FILENO, arena, bytes);
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return fail_to_read(arena->error);
    bool ok = read_open_file(descriptor, arena, bytes);
    close(descriptor);
    return ok;
}
