#include "io/video/kind.h"

#include "io/path.h"
#include "io/read/numbers.h"

#include <ctype.h>

/* In a signature, ? stands for any byte. */
#define SIGNATURE(text) text, sizeof(text) - 1

/* Frames are of one length, and each starts with a line FRAME. */
static bool y4m_is_cut(Bytes file) {
    static const char mark[] = "FRAME\n";
    const unsigned char *end = file.at + file.size;
    const unsigned char *first = memmem(file.at, (size_t)file.size, mark, strlen(mark));
    const unsigned char *second =
        first ? memmem(first + 1, (size_t)(end - first - 1), mark, strlen(mark)) : NULL;
    return second && (end - first) % (second - first) != 0;
}

/* An empty block ends the last frame, and a semicolon the file. */
static bool gif_is_cut(Bytes file) {
    return memcmp(file.at + file.size - 2, "\0;", 2) != 0;
}

#define KIND(...) (&(const VideoKind){__VA_ARGS__})

static const VideoKind PNG = {"png_pipe", HOLDS_PICTURES, "png"}, ANIMATED_PNG = {"apng"};
static const VideoKind JPEG = {"jpeg_pipe", HOLDS_ONE_PICTURE, "jpg"},
                       JPEGS = {"jpeg_pipe", HOLDS_PICTURES, "jpg"};
static const VideoKind TIFF = {NULL, HOLDS_PICTURES}, QUICKTIME = {"mov"};

static const struct {
    const char *signature;
    Index length;
    const VideoKind *kind;
} SIGNED[] = {
    {SIGNATURE("\x89PNG\r\n"), &PNG},
    {SIGNATURE("\xFF\xD8\xFF"), &JPEG},
    {SIGNATURE("BM????\0\0\0\0"), KIND("bmp_pipe", HOLDS_PICTURES, "bmp")},
    {SIGNATURE("RIFF????WEBP"), KIND("webp_pipe", HOLDS_PICTURES, "webp")},
    {SIGNATURE("II*\0"), &TIFF},
    {SIGNATURE("MM\0*"), &TIFF},
    {SIGNATURE("II+\0"), &TIFF},
    {SIGNATURE("MM\0+"), &TIFF},
    {SIGNATURE("GIF87a"), KIND("gif", HOLDS_PICTURES, NULL, gif_is_cut)},
    {SIGNATURE("GIF89a"), KIND("gif", HOLDS_PICTURES, NULL, gif_is_cut)},
    {SIGNATURE("\0???ftypavif"), KIND("mov", HOLDS_ONE_PICTURE)},
    {SIGNATURE("\0???ftyp"), &QUICKTIME},
    {SIGNATURE("\0???moov"), &QUICKTIME},
    {SIGNATURE("\0???wide"), &QUICKTIME},
    {SIGNATURE("RIFF????AVI "), KIND("avi")},
    {SIGNATURE("\x1A\x45\xDF\xA3"), KIND("matroska")},
    {SIGNATURE("\0\0\1\xBA"), KIND("mpeg")},
    {SIGNATURE("\x30\x26\xB2\x75"), KIND("asf")},
    {SIGNATURE("OggS\0"), KIND("ogg")},
    {SIGNATURE("FLV\1"), KIND("flv")},
    {SIGNATURE("YUV4MPEG2 "), KIND("yuv4mpegpipe", HOLDS_VIDEO, NULL, y4m_is_cut)},
};

/* P1 to P6, and then a size or a comment. A table's column may have such a name, but then its first
 * row is one number, and no size. */
static const VideoKind *netpbm_kind_of(Bytes bytes) {
    static const VideoKind kinds[] = {{"pbm_pipe", HOLDS_PICTURES, "pbm"},
                                      {"pgm_pipe", HOLDS_PICTURES, "pgm"},
                                      {"ppm_pipe", HOLDS_PICTURES, "ppm"}};
    const char *c = (const char *)bytes.at;
    if (bytes.size < 3 || c[0] != 'P' || c[1] < '1' || c[1] > '6' || !isspace(bytes.at[2]))
        return NULL;
    const char *size = c + 2;
    while (isspace((unsigned char)*size) || *size == '#')
        size = *size == '#' ? strchrnul(size, '\n') : size + 1;
    const char *after = size + strspn(size, "0123456789");
    return after > size && after[0] == ' ' && isdigit((unsigned char)after[1])
               ? &kinds[(c[1] - '1') % 3]
               : NULL;
}

/* A chunk is a length, a type, its data and a checksum. */
static bool png_is_animated(Bytes bytes) {
    enum { FIRST_CHUNK = 8, TYPE = 4, FRAMING = 12 };
    for (Index at = FIRST_CHUNK; at + FRAMING <= bytes.size;
         at += FRAMING + word_at(bytes, at, true))
        if (memcmp(bytes.at + at + TYPE, "acTL", 4) == 0)
            return true;
    return false;
}

/* Else it may be a stream of them. A phone lists what it appends in a segment named MPF. */
static bool jpeg_is_photograph(Bytes bytes, const char *path) {
    enum { HEADERS_BYTES = 1 << 18 };
    static const char big_endian[] = "MPF\0MM", little_endian[] = "MPF\0II";
    size_t size = (size_t)index_min(bytes.size, HEADERS_BYTES);
    return path_has_extension(path, ".jpg") || path_has_extension(path, ".jpeg") ||
           memmem(bytes.at, size, big_endian, sizeof big_endian - 1) ||
           memmem(bytes.at, size, little_endian, sizeof little_endian - 1);
}

static const VideoKind *signed_kind_of(Bytes bytes) {
    for (Index k = 0; k < COUNT_OF(SIGNED); k++) {
        const char *signature = SIGNED[k].signature;
        Index at = 0;
        while (at < index_min(SIGNED[k].length, bytes.size) &&
               (signature[at] == '?' || (unsigned char)signature[at] == bytes.at[at]))
            at++;
        if (at == SIGNED[k].length)
            return SIGNED[k].kind;
    }
    return NULL;
}

const VideoKind *video_kind_of(Bytes bytes, const char *path) {
    const VideoKind *kind = signed_kind_of(bytes);
    if (kind == &PNG && png_is_animated(bytes))
        return &ANIMATED_PNG;
    if (kind == &JPEG && !jpeg_is_photograph(bytes, path))
        return &JPEGS;
    return kind ? kind : netpbm_kind_of(bytes);
}
