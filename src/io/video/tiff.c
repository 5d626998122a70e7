#include "io/video/tiff.h"

#include "io/library.h"

#include <endian.h>
#include <stdio.h>
#include <tiffio.h>

/* clang-format off */
#define FUNCTIONS(X) \
    X(TIFFSetErrorHandler) X(TIFFSetWarningHandler) X(TIFFOpen) X(TIFFClose) \
    X(TIFFGetFieldDefaulted) X(TIFFLastDirectory) X(TIFFReadDirectory) X(TIFFIsTiled) \
    X(TIFFComputeTile) X(TIFFComputeStrip) X(TIFFReadEncodedTile) X(TIFFReadEncodedStrip) \
    X(TIFFReadRGBAImageOriented)
/* clang-format on */

static struct { FUNCTIONS(LIBRARY_MEMBER) } libtiff;

static char complaint[160]; /* libtiff's latest; its handler takes no context */

PRINTF_LIKE(2, 0) static void note_error(const char *module, const char *format, va_list values) {
    (void)module;
    vsnprintf(complaint, sizeof complaint, format, values);
}

static bool refuse(Error *error) {
    return fail_input(error,
                      "the file is truncated or corrupt, or a rare kind of TIFF (libtiff: %s); "
                      "copy it again, or save it as .png or .npy",
                      complaint);
}

static void close_tiff(void *tiff) {
    libtiff.TIFFClose(tiff);
}

Tiff *tiff_open(const char *path, Arena *arena) {
    __typeof__(libtiff) *library = &libtiff;
    const LibraryFunction functions[] = {FUNCTIONS(LIBRARY_FUNCTION)};
    if (!library_load(TIFF_SONAME, functions, COUNT_OF(functions), arena->error))
        return NULL;
    libtiff.TIFFSetErrorHandler(note_error);
    libtiff.TIFFSetWarningHandler(NULL);
    Tiff *tiff = libtiff.TIFFOpen(path, "rm");
    if (!tiff)
        refuse(arena->error);
    return tiff && arena_defer(arena, close_tiff, tiff) ? tiff : NULL;
}

/* A field of 16 bits, or of 32; 0 if it is absent and has no default. */
static uint16_t short_field(Tiff *tiff, uint32_t tag) {
    uint16_t value = 0;
    libtiff.TIFFGetFieldDefaulted(tiff, tag, &value);
    return value;
}

static uint32_t long_field(Tiff *tiff, uint32_t tag) {
    uint32_t value = 0;
    libtiff.TIFFGetFieldDefaulted(tiff, tag, &value);
    return value;
}

static NumberType sample_type(Tiff *tiff) {
    static const NumberType types[][4] = {
        [SAMPLEFORMAT_UINT] = {NUMBER_UINT8, NUMBER_UINT16, NUMBER_UINT32, NUMBER_UINT64},
        [SAMPLEFORMAT_INT] = {NUMBER_INT8, NUMBER_INT16, NUMBER_INT32, NUMBER_INT64},
        [SAMPLEFORMAT_IEEEFP] = {NUMBER_NONE, NUMBER_HALF, NUMBER_SINGLE, NUMBER_DOUBLE}};
    uint16_t format = short_field(tiff, TIFFTAG_SAMPLEFORMAT);
    for (int k = 0; format < COUNT_OF(types) && k < COUNT_OF(types[0]); k++)
        if (short_field(tiff, TIFFTAG_BITSPERSAMPLE) == 8 << k)
            return types[format][k];
    return NUMBER_NONE;
}

/* A page is stored in tiles, or in strips, which are tiles as wide as the page. */
typedef struct {
    Shape size;
    Index
        planes; /* 1 if a tile has all the samples of its pixels; else each has tiles of its own */
    Index pixel_bytes;
    unsigned char *bytes;
} TiffTiling;

static bool read_tile(Tiff *tiff, const TiffTiling *tile, Index top, Index left, Index plane,
                      Index rows) {
    uint32_t y = (uint32_t)top, x = (uint32_t)left;
    uint16_t sample = (uint16_t)plane;
    tmsize_t size = rows * tile->size.cols * tile->pixel_bytes;
    if (libtiff.TIFFIsTiled(tiff))
        return libtiff.TIFFReadEncodedTile(tiff, libtiff.TIFFComputeTile(tiff, x, y, 0, sample),
                                           tile->bytes,
                                           shape_size(tile->size) * tile->pixel_bytes) >= size;
    return libtiff.TIFFReadEncodedStrip(tiff, libtiff.TIFFComputeStrip(tiff, y, sample),
                                        tile->bytes, size) == size;
}

static bool read_plane(Tiff *tiff, const TiffTiling *tile, Index plane, Shape page,
                       unsigned char *out) {
    for (Index top = 0; top < page.rows; top += tile->size.rows)
        for (Index left = 0; left < page.cols; left += tile->size.cols) {
            Index rows = index_min(tile->size.rows, page.rows - top);
            Index cols = index_min(tile->size.cols, page.cols - left);
            if (!read_tile(tiff, tile, top, left, plane, rows))
                return false;
            for (Index i = 0; i < rows; i++)
                for (Index j = 0; j < cols; j++) {
                    Index to = ((top + i) * page.cols + left + j) * tile->planes + plane;
                    memcpy(out + to * tile->pixel_bytes,
                           tile->bytes + (i * tile->size.cols + j) * tile->pixel_bytes,
                           (size_t)tile->pixel_bytes);
                }
        }
    return true;
}

static bool read_as_stored(Tiff *tiff, Arena *arena, Raster *raster) {
    Shape page = raster->size;
    Index pixel_bytes = raster->channels * number_type_size(raster->samples.type);
    TiffTiling tile = {{index_min(long_field(tiff, TIFFTAG_ROWSPERSTRIP), page.rows), page.cols},
                       1};
    if (libtiff.TIFFIsTiled(tiff))
        tile.size = (Shape){index_min(long_field(tiff, TIFFTAG_TILELENGTH), MAX_DIMENSION),
                            index_min(long_field(tiff, TIFFTAG_TILEWIDTH), MAX_DIMENSION)};
    if (short_field(tiff, TIFFTAG_PLANARCONFIG) == PLANARCONFIG_SEPARATE)
        tile.planes = raster->channels;
    tile.pixel_bytes = pixel_bytes / tile.planes;
    tile.bytes = arena_alloc(arena, shape_size(tile.size), (size_t)tile.pixel_bytes);
    unsigned char *out = arena_alloc(arena, shape_size(page), (size_t)pixel_bytes);
    if (!tile.bytes || !out)
        return false;
    for (Index plane = 0; plane < tile.planes; plane++)
        if (shape_size(tile.size) == 0 || !read_plane(tiff, &tile, plane, page, out))
            return refuse(arena->error);
    arena_release(arena, tile.bytes);
    raster->samples.bytes = (Bytes){out, shape_size(page) * pixel_bytes};
    return true;
}

/* Palettes, fewer than 8 bits and other colour spaces. */
static bool read_as_rgba(Tiff *tiff, Arena *arena, Raster *raster) {
    Shape page = raster->size;
    uint32_t *pixels = ARENA_NEW(arena, uint32_t, shape_size(page));
    if (!pixels)
        return false;
    if (!libtiff.TIFFReadRGBAImageOriented(tiff, (uint32_t)page.cols, (uint32_t)page.rows, pixels,
                                           short_field(tiff, TIFFTAG_ORIENTATION), true))
        return refuse(arena->error);
    for (Index k = 0; k < shape_size(page); k++)
        pixels[k] = htole32(pixels[k]);
    Bytes bytes = {(unsigned char *)pixels, shape_size(page) * (Index)sizeof *pixels};
    *raster = (Raster){page, {bytes, NUMBER_UINT8}, sizeof *pixels, true};
    return true;
}

/* Where 0 means white, levels are turned round so that it means black, as in every other format. */
static void invert(Numbers samples) {
    unsigned char *bytes = (unsigned char *)samples.bytes.at;
    bool are_levels = samples.type == NUMBER_UINT8 || samples.type == NUMBER_UINT16;
    for (Index k = 0; are_levels && k < samples.bytes.size; k++)
        bytes[k] = (unsigned char)~bytes[k];
}

static bool warn_of_bands(Reader *reader, Tiff *tiff, const Raster *raster) {
    uint16_t extras = 0, *meanings = NULL;
    libtiff.TIFFGetFieldDefaulted(tiff, TIFFTAG_EXTRASAMPLES, &extras, &meanings);
    Index used = raster->is_rgb ? COLORS : 1;
    bool has_alpha = extras > 0 && meanings[0] != EXTRASAMPLE_UNSPECIFIED;
    return raster->channels <= used + has_alpha ||
           reader_warn(reader,
                       "read only %" PRI_INDEX " of the %" PRI_INDEX
                       " samples of a pixel; save the bands as pages, or as .npy",
                       used, raster->channels);
}

bool tiff_read_page(Reader *reader, Tiff *tiff, Arena *arena, Raster *raster) {
    uint16_t space = short_field(tiff, TIFFTAG_PHOTOMETRIC);
    *raster = (Raster){
        .size = {long_field(tiff, TIFFTAG_IMAGELENGTH), long_field(tiff, TIFFTAG_IMAGEWIDTH)},
        .samples = {.type = sample_type(tiff), .big_endian = HOST_IS_BIG_ENDIAN},
        .channels = short_field(tiff, TIFFTAG_SAMPLESPERPIXEL)};
    raster->is_rgb = space == PHOTOMETRIC_RGB && raster->channels >= COLORS;
    if (!reader_check_shape(reader, raster->size))
        return false;
    if (space > PHOTOMETRIC_RGB || raster->samples.type == NUMBER_NONE ||
        raster->channels > MAX_CHANNELS)
        return read_as_rgba(tiff, arena, raster);
    if (!read_as_stored(tiff, arena, raster))
        return false;
    if (space == PHOTOMETRIC_MINISWHITE)
        invert(raster->samples);
    return warn_of_bands(reader, tiff, raster);
}

bool tiff_has_more_pages(Tiff *tiff) {
    return !libtiff.TIFFLastDirectory(tiff);
}

bool tiff_turn_page(Tiff *tiff, Error *error, bool *ended) {
    while (!(*ended = !tiff_has_more_pages(tiff))) {
        if (!libtiff.TIFFReadDirectory(tiff))
            return refuse(error);
        if (!(long_field(tiff, TIFFTAG_SUBFILETYPE) & FILETYPE_REDUCEDIMAGE))
            break;
    }
    return true;
}
