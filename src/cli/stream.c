#include "cli/stream.h"

#include <errno.h>
#include <stdio_ext.h>
#include <string.h>

bool stream_flush(FILE *stream, const char *name, Error *error) {
    if (fflush(stream) == 0 && !ferror(stream))
        return true;
    return fail_system(error, "%s: cannot write: %s", name, strerror(errno));
}

/* open_memstream would drop text without a word when memory runs out. */
static ssize_t append(void *cookie, const char *bytes, size_t size) {
    MemoryStream *memory = cookie;
    Index length = memory->length + (Index)size;
    if (length >= memory->capacity) {
        char *text = arena_resize(memory->arena, memory->text, 2 * length + 1, 1);
        if (!text)
            return 0;
        memory->text = text;
        memory->capacity = 2 * length + 1;
    }
    memcpy(memory->text + memory->length, bytes, size);
    memory->length = length;
    return (ssize_t)size;
}

static void discard(void *stream) {
    __fpurge(stream); /* the arena is being freed, so nothing more may be appended */
    fclose(stream);
}

MemoryStream *memory_stream_open(Arena *arena) {
    MemoryStream *memory = ARENA_NEW(arena, MemoryStream, 1);
    if (!memory)
        return NULL;
    memory->arena = arena;
    memory->stream = fopencookie(memory, "w", (cookie_io_functions_t){.write = append});
    if (!memory->stream) {
        error_set(arena->error, ERROR_SYSTEM, "out of memory");
        return NULL;
    }
    return arena_defer(arena, discard, memory->stream) ? memory : NULL;
}

const char *memory_stream_text(MemoryStream *memory) {
    if (!stream_flush(memory->stream, "memory", memory->arena->error))
        return NULL;
    return memory->text ? memory->text : "";
}
