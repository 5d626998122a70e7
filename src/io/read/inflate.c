#include "io/read/inflate.h"

#include "io/read/numbers.h"
#include "io/read/reader.h"

#define ZLIB_CONST
#include <zlib.h>

enum {
    MAX_RATIO = 1032,   /* deflate can do no better, so a larger claim is not believed */
    MAX_STEP = 1 << 30, /* zlib counts in 32 bits */
    GZIP_WINDOW = MAX_WBITS + 16,
};

static int step(z_stream *stream, Bytes *packed, unsigned char *out, Index room, Index *size) {
    stream->next_in = packed->at;
    stream->avail_in = (uInt)index_min(packed->size, MAX_STEP);
    stream->next_out = out + *size;
    stream->avail_out = (uInt)index_min(room - *size, MAX_STEP);
    int status = inflate(stream, Z_NO_FLUSH);
    bytes_take(packed, stream->next_in - packed->at);
    *size = stream->next_out - out;
    return status;
}

static bool fail_to_inflate(int status, Error *error) {
    if (status == Z_MEM_ERROR)
        return fail_system(error, "out of memory");
    return fail_damaged(error, status == Z_BUF_ERROR ? "its compressed data ends too soon"
                                                     : "its compressed data fails its check");
}

static bool drain(z_stream *stream, Bytes packed, Index room, Arena *arena, Bytes *bytes) {
    unsigned char *out = ARENA_NEW(arena, unsigned char, room + 1);
    for (Index size = 0; out;) {
        int status = step(stream, &packed, out, room, &size);
        if (status == Z_STREAM_END && inflate_detect_gzip(packed))
            status = inflateReset(stream); /* gzip files may be joined end to end */
        if (status == Z_STREAM_END) {
            out[size] = '\0';
            *bytes = (Bytes){out, size};
            return packed.size == 0 || packed.at[0] == 0 ||
                   fail_damaged(arena->error, "stray bytes follow its compressed data");
        }
        if (status != Z_OK)
            return fail_to_inflate(status, arena->error);
        if (size == room)
            out = arena_resize(arena, out, (room *= 2) + 1, 1);
    }
    return false;
}

static bool inflate_all(int window, Bytes packed, Index expected, Arena *arena, Bytes *bytes) {
    z_stream stream = {0};
    if (inflateInit2(&stream, window) != Z_OK)
        return fail_to_inflate(Z_MEM_ERROR, arena->error);
    Index room = (expected <= MAX_RATIO * packed.size ? expected : packed.size) + 1;
    bool ok = drain(&stream, packed, room, arena, bytes);
    inflateEnd(&stream);
    return ok;
}

bool inflate_gzip(Bytes packed, Arena *arena, Bytes *bytes) {
    enum { LIKELY_RATIO = 16 };
    /* The last word is the size, unless the file is cut. */
    Index size = packed.size < 4 ? 0 : word_at(packed, packed.size - 4, false);
    return inflate_all(GZIP_WINDOW, packed, index_min(size, LIKELY_RATIO * packed.size), arena,
                       bytes);
}

bool inflate_zlib(Bytes packed, Index expected_size, Arena *arena, Bytes *bytes) {
    return inflate_all(MAX_WBITS, packed, expected_size, arena, bytes);
}

void inflate_peek(Bytes packed, Index size, unsigned char *out) {
    uLongf room = (uLongf)size;
    memset(out, 0, room);
    uncompress(out, &room, packed.at, (uLong)packed.size);
}
