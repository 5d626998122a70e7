#include "io/video/kind.h"

#include "io/read/numbers.h"

#include <ctype.h>

/* In a signature, ? stands for any byte. */
#define SIGNATURE(text) text, sizeof(text) - 1

static const VideoKind PNG = {"png_pipe", "png"}, ANIMATED_PNG = {"apng", NULL};
static const VideoKind TIFF = {"tiff_pipe", "tiff"}, QUICKTIME = {"mov", NULL};

static const struct {
    const char *signature;
    Index length;
    const VideoKind *kind;
} SIGNED[] = {
    {SIGNATURE("\x89PNG\r\n"), &PNG},
    {SIGNATURE("\xFF\xD8\xFF"), &(const VideoKind){"jpeg_pipe", "jpg"}},
    {SIGNATURE("BM????\0\0\0\0"), &(const VideoKind){"bmp_pipe", "bmp"}},
    {SIGNATURE("RIFF????WEBP"), &(const VideoKind){"webp_pipe", "webp"}},
    {SIGNATURE("II*\0"), &TIFF},
    {SIGNATURE("MM\0*"), &TIFF},
    {SIGNATURE("GIF87a"), &(const VideoKind){"gif", "gif"}},
    {SIGNATURE("GIF89a"), &(const VideoKind){"gif", "gif"}},
    {SIGNATURE("\0???ftyp"), &QUICKTIME},
    {SIGNATURE("\0???moov"), &QUICKTIME},
    {SIGNATURE("\0???wide"), &QUICKTIME},
    {SIGNATURE("RIFF????AVI "), &(const VideoKind){"avi", NULL}},
    {SIGNATURE("\x1A\x45\xDF\xA3"), &(const VideoKind){"matroska", NULL}},
    {SIGNATURE("\0\0\1\xBA"), &(const VideoKind){"mpeg", NULL}},
    {SIGNATURE("\x30\x26\xB2\x75"), &(const VideoKind){"asf", NULL}},
    {SIGNATURE("OggS\0"), &(const VideoKind){"ogg", NULL}},
    {SIGNATURE("FLV\1"), &(const VideoKind){"flv", NULL}},
    {SIGNATURE("YUV4MPEG2 "), &(const VideoKind){"yuv4mpegpipe", NULL}},
};

/* P1 to P6, and then a size or a comment. A table's column may have such a name, but then its first
 * row is one number, and no size. */
static const VideoKind *netpbm_kind_of(Bytes bytes) {
    static const VideoKind kinds[] = {
        {"pbm_pipe", "pbm"}, {"pgm_pipe", "pgm"}, {"ppm_pipe", "ppm"}};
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

const VideoKind *video_kind_of(Bytes bytes) {
    for (Index k = 0; k < COUNT_OF(SIGNED); k++) {
        const char *signature = SIGNED[k].signature;
        Index at = 0;
        while (at < index_min(SIGNED[k].length, bytes.size) &&
               (signature[at] == '?' || (unsigned char)signature[at] == bytes.at[at]))
            at++;
        if (at == SIGNED[k].length)
            return SIGNED[k].kind == &PNG && png_is_animated(bytes) ? &ANIMATED_PNG
                                                                    : SIGNED[k].kind;
    }
    return netpbm_kind_of(bytes);
}

/* A page is a count of 12-byte fields, those fields, and the offset of the next page. */
bool video_has_more_pages(Bytes bytes) {
    enum { FIRST_PAGE = 4, FIELD_BYTES = 12 };
    if (video_kind_of(bytes) != &TIFF || bytes.size < FIRST_PAGE + 4)
        return false;
    bool big_endian = bytes.at[0] == 'M';
    Index page = word_at(bytes, FIRST_PAGE, big_endian);
    if (page + 2 > bytes.size)
        return false;
    Index fields = bytes.at[page + big_endian] | bytes.at[page + !big_endian] << 8;
    Index next = page + 2 + fields * FIELD_BYTES;
    return next + 4 <= bytes.size && word_at(bytes, next, big_endian) != 0;
}
