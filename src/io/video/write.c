/* Numbers as levels of grey or colour. ffmpeg encodes them into a hidden folder beside their place,
 * as 1.png, 2.png, ... or as 1.mp4, and the files move only when all are whole. */
#include "io/folder.h"
#include "io/frames.h"
#include "io/number.h"
#include "io/path.h"
#include "io/video/ffmpeg.h"
#include "io/write/failure.h"
#include "linalg/entry.h"

#include <errno.h>
#include <math.h>
#include <unistd.h>

/* Entries beyond this cannot be 8-bit levels that a fit overshot. */
static const double BEYOND_8_BITS = 2 * UINT8_MAX;
/* How far an entry may lie outside the levels without a warning, as a share of white. */
static const double OVERSHOOT = 0.02;
static const double DEFAULT_RATE = 25;

typedef struct {
    const char *extension;
    bool is_picture, holds_16_bits;
    const char *options;
} Target;

static const Target TARGETS[] = {
    {".png", true, true, ""},
    {".tif", true, true, ""},
    {".tiff", true, true, ""},
    {".pgm", true, true, ""},
    {".ppm", true, true, ""},
    {".jpg", true, false, " -q:v 2"},
    {".gif", false, false, ""},
    {".mp4", false, false, " -crf 12"},
    {".mkv", false, true, " -c:v ffv1"},
};

static const Target *target_of(const char *path) {
    for (Index k = 0; k < COUNT_OF(TARGETS); k++)
        if (path_has_extension(path, TARGETS[k].extension))
            return &TARGETS[k];
    return NULL;
}

bool frames_can_write(const char *path) {
    return target_of(path) != NULL;
}

/* The %d or %04d in a path. */
typedef struct {
    const char *begin, *end; /* NULL without one */
    int digits;
} Counter;

static Counter counter_of(const char *path) {
    for (const char *c = path_name(path); (c = strchr(c, '%')); c++) {
        Index digits = 0;
        const char *end = c[1] == 'd' ? c + 1 : number_scan_natural(c + 1, &digits);
        if (end && *end == 'd' && digits < NUMBER_ROOM)
            return (Counter){c, end + 1, (int)digits};
    }
    return (Counter){0};
}

bool frames_are_numbered(const char *path) {
    const Target *target = target_of(path);
    return target && target->is_picture && counter_of(path).begin;
}

struct FrameWriter {
    const char *path, *folder;
    const Target *target;
    Arena *arena;
    Ffmpeg *ffmpeg;
    PixelLayout layout;
    Shading shading;
    Index planes, sample_bytes; /* of what ffmpeg is given */
    unsigned char *samples;
    double white;       /* the entry that shows so */
    double least, most; /* of the entries so far */
    Index count;
};

/* Data that never was a picture has no known white: it is 1, 255 or 65535. */
static double white_of(int bits, Shading shading) {
    if (shading.as_mask || bits > 0)
        return !shading.as_mask && bits > 8 ? UINT16_MAX : UINT8_MAX;
    if (shading.largest > BEYOND_8_BITS)
        return UINT16_MAX;
    return shading.largest > 0 && shading.largest < 2 ? 1 : UINT8_MAX;
}

/* Players want 4:2:0 in an .mp4, which cannot have an odd side. A GIF has 256 colours a frame. */
static const char *color_options(const FrameWriter *writer) {
    Shape size = writer->layout.size;
    if (strcmp(writer->target->extension, ".mp4") == 0)
        return size.rows % 2 || size.cols % 2 ? " -pix_fmt yuv444p" : " -pix_fmt yuv420p";
    if (strcmp(writer->target->extension, ".gif") == 0 && writer->planes == COLORS)
        return " -vf split[a][b];[a]palettegen=stats_mode=single[p];[b][p]paletteuse=new=1";
    return "";
}

static bool start(FrameWriter *writer, double rate) {
    static const char *const formats[2][2] = {{"gray", "gray16be"}, {"rgb24", "rgb48be"}};
    Arena *arena = writer->arena;
    const Target *target = writer->target;
    Shape size = writer->layout.size;
    const char *real = path_real(writer->path, arena);
    const char *parent = real ? path_folder(real, arena) : NULL;
    if (!parent || (frames_are_numbered(writer->path) && !path_create_folders(parent, arena)) ||
        !(writer->folder = ffmpeg_folder(parent, arena)))
        return false;
    const char *options = arena_format(
        arena, "-f rawvideo -pix_fmt %s -s %" PRI_INDEX "x%" PRI_INDEX " -r %s -i pipe:0%s%s %s%s",
        formats[writer->planes > 1][writer->sample_bytes > 1], size.cols, size.rows,
        number_text(rate).text, target->options, color_options(writer),
        target->is_picture ? "%d" : "1", target->extension);
    writer->samples =
        arena_alloc(arena, shape_size(size), (size_t)(writer->planes * writer->sample_bytes));
    return writer->samples &&
           ((writer->ffmpeg = ffmpeg_start(options, NULL, writer->folder, arena)) ||
            fail_at(arena->error, "%s", writer->path));
}

static FrameWriter *create(const char *path, Legend legend, PixelLayout layout, Shading shading,
                           Arena *arena) {
    FrameWriter *writer = ARENA_NEW(arena, FrameWriter, 1);
    if (!writer)
        return NULL;
    *writer = (FrameWriter){.path = path,
                            .target = target_of(path),
                            .arena = arena,
                            .layout = layout,
                            .shading = shading,
                            .planes = shading.as_mask ? 1 : layout.planes,
                            .white = white_of(legend.bits, shading)};
    writer->sample_bytes = writer->white > UINT8_MAX && writer->target->holds_16_bits ? 2 : 1;
    return start(writer, legend.rate > 0 ? legend.rate : DEFAULT_RATE) ? writer : NULL;
}

FrameWriter *frames_create(const char *path, Legend legend, Shading shading, Arena *arena) {
    return create(path, legend, legend_pixel_layout(legend, (Shape){0}), shading, arena);
}

static double mask_level(PixelLayout layout, const double *pixel, double threshold) {
    for (Index c = 0; c < layout.planes; c++)
        if (fabs(pixel[c * layout.plane_stride]) > threshold)
            return UINT8_MAX;
    return 0;
}

/* NaN is black. */
static unsigned shade(FrameWriter *writer, double entry, double scale) {
    if (writer->shading.by_size)
        entry = fabs(entry);
    writer->least = entry < writer->least ? entry : writer->least;
    writer->most = entry > writer->most ? entry : writer->most;
    double clipped = entry > writer->white ? writer->white : entry > 0 ? entry : 0;
    return (unsigned)lround(clipped * scale);
}

/* Row by row, the high byte first. */
static Bytes render(FrameWriter *writer, const double *entries) {
    PixelLayout layout = writer->layout;
    Shading shading = writer->shading;
    double scale = (writer->sample_bytes > 1 ? UINT16_MAX : UINT8_MAX) / writer->white;
    unsigned char *out = writer->samples;
    for (Index i = 0; i < layout.size.rows; i++)
        for (Index j = 0; j < layout.size.cols; j++)
            for (Index c = 0; c < writer->planes; c++) {
                const double *entry = entries + pixel_position(layout, i, j, c);
                unsigned level = shade(
                    writer, shading.as_mask ? mask_level(layout, entry, shading.threshold) : *entry,
                    scale);
                if (writer->sample_bytes > 1)
                    *out++ = (unsigned char)(level >> 8);
                *out++ = (unsigned char)level;
            }
    return (Bytes){writer->samples, out - writer->samples};
}

/* Some versions report a full disk, and yet end with the status 0. */
static bool end_encoding(FrameWriter *writer, bool was_fed) {
    const char *complaint = writer->ffmpeg->complaint;
    return (ffmpeg_finish(writer->ffmpeg) && was_fed && !*complaint) ||
           fail_system(writer->arena->error, "%s: cannot write (ffmpeg: %s)", writer->path,
                       *complaint ? complaint : "it was stopped");
}

bool frames_put(FrameWriter *writer, const double *column) {
    if (writer->count++ > 0 && writer->target->is_picture && !frames_are_numbered(writer->path))
        return fail_input(writer->arena->error,
                          "%s: there are several frames; number the files, as in frames/%%04d%s, "
                          "write an .mp4, or pick one frame by \"columns\"",
                          writer->path, writer->target->extension);
    return ffmpeg_feed(writer->ffmpeg, render(writer, column)) || end_encoding(writer, false);
}

static const char *path_of_file(const FrameWriter *writer, Index number, Arena *arena) {
    const char *path = writer->path;
    Counter counter = writer->target->is_picture ? counter_of(path) : (Counter){0};
    return counter.begin
               ? arena_format(arena, "%.*s%0*" PRI_INDEX "%s", (int)(counter.begin - path), path,
                              counter.digits, number, counter.end)
               : path;
}

/* A link stays a link. A pipe, a device or a file on another disk gets a copy. */
static bool deliver(const FrameWriter *writer, Index number) {
    Arena arena = arena_create(writer->arena->error);
    const char *path = path_of_file(writer, number, &arena);
    const char *real = path ? path_real(path, &arena) : NULL;
    const char *made = arena_format(&arena, "%s/%" PRI_INDEX "%s", writer->folder, number,
                                    writer->target->extension);
    Bytes bytes;
    bool ok = real && made;
    bool may_move = ok && (!path_exists(real) || (path_is_file(real) && access(real, W_OK) == 0));
    if (ok && !(may_move && rename(made, real) == 0))
        ok = (bytes_read(made, &arena, &bytes) || fail_at(arena.error, "%s", made)) &&
             write_bytes(path, bytes.at, (size_t)bytes.size, &arena);
    arena_free(&arena);
    return ok;
}

bool frames_finish(FrameWriter *writer, Warnings *warnings) {
    Arena *arena = writer->arena;
    Index files = writer->target->is_picture ? writer->count : 1;
    const char *first = path_of_file(writer, 1, arena),
               *next = path_of_file(writer, files + 1, arena);
    bool ok = first && next && end_encoding(writer, true) &&
              (!path_exists(first) || folder_sync(writer->folder, arena->error));
    for (Index number = 1; ok && number <= files; number++)
        ok = deliver(writer, number);
    if (ok && frames_are_numbered(writer->path) && path_exists(next))
        ok = warnings_add(
            warnings, "%s and those after it are of an earlier, longer series; remove them", next);
    double white = writer->white;
    return ok &&
           ((writer->least >= -OVERSHOOT * white && writer->most <= (1 + OVERSHOOT) * white) ||
            warnings_add(warnings, "%s: entries from %.3g to %.3g were clipped to 0 to %g",
                         writer->path, writer->least, writer->most, white));
}

static double real_or_modulus(const Matrix *matrix, Index stored) {
    const double *entry = matrix->values + stored * shape_parts(matrix->shape);
    return matrix->shape.is_complex ? hypot(entry[0], entry[1]) : *entry;
}

/* The `count` entries from a position on. */
static void take_entries(const Matrix *matrix, Index first, Index count, double *out) {
    memset(out, 0, (size_t)count * sizeof *out);
    for (Index k = matrix->positions ? matrix_first_from(matrix, first) : first;
         k < matrix->count && matrix_position(matrix, k) < first + count; k++)
        out[matrix_position(matrix, k) - first] = real_or_modulus(matrix, k);
}

bool frames_write(const char *path, const Array *array, Shading shading, Arena *arena,
                  Warnings *warnings) {
    const Matrix *matrix = &array->matrix;
    if (shape_size(matrix->shape) == 0)
        return fail_input(arena->error, "%s: the matrix is empty, so there is no picture", path);
    bool takes_a_picture = (target_of(path)->is_picture && !frames_are_numbered(path)) ||
                           path_has_extension(path, ".gif");
    if (array->legend.frame.rows == 0 && !takes_a_picture)
        return fail_input(arena->error,
                          "%s: the size of a frame is not known; give --frame-size ROWSxCOLS",
                          path);
    for (Index k = 0; k < matrix->count; k++) {
        double entry = real_or_modulus(matrix, k);
        shading.largest = fmax(shading.largest, shading.by_size ? fabs(entry) : entry);
    }
    PixelLayout layout = legend_pixel_layout(array->legend, matrix->shape);
    Index length = shape_size(layout.size) * layout.planes;
    double *entries = arena_doubles(arena, length);
    FrameWriter *writer = entries ? create(path, array->legend, layout, shading, arena) : NULL;
    for (Index first = 0; writer && first < shape_size(matrix->shape); first += length) {
        take_entries(matrix, first, length, entries);
        if (!frames_put(writer, entries))
            return false;
    }
    return writer && frames_finish(writer, warnings);
}

bool frames_mask(Array *array, double threshold, Arena *arena) {
    const Matrix *from = &array->matrix;
    Index rows = from->shape.rows / legend_planes(array->legend);
    Matrix mask;
    if (!matrix_create((Shape){rows, from->shape.cols}, arena, &mask))
        return false;
    for (Index k = 0; k < from->count; k++) {
        Index position = matrix_position(from, k);
        if (fabs(real_or_modulus(from, k)) > threshold)
            mask.values[position % rows + position / from->shape.rows * rows] = UINT8_MAX;
    }
    array->matrix = mask;
    array->legend.color = false;
    array->legend.bits = 8;
    return true;
}
