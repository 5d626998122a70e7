/* A matrix as grey levels, which ffmpeg encodes. */
#include "io/write.h"
#include "io/number.h"
#include "io/video/ffmpeg.h"
#include "io/video/video.h"

#include <math.h>

/* Entries beyond this cannot be 8-bit grey levels that a fit overshot. */
static const double BEYOND_8_BITS = 2 * UINT8_MAX;
/* How far an entry may lie outside the grey levels without a warning, as a share of white. */
static const double OVERSHOOT = 0.02;

typedef struct {
    const char *extension;
    bool is_picture, holds_16_bits;
    const char *options;
} Target;

static const Target TARGETS[] = {
    {".png", true, true, ""},           {".tif", true, true, ""},
    {".tiff", true, true, ""},          {".pgm", true, true, ""},
    {".jpg", true, false, " -q:v 2"},   {".gif", false, false, ""},
    {".mp4", false, false, " -crf 12"}, {".mkv", false, true, " -c:v ffv1"},
};

static const Target *target_of(const char *path) {
    for (Index k = 0; k < COUNT_OF(TARGETS); k++)
        if (path_has_extension(path, TARGETS[k].extension))
            return &TARGETS[k];
    return NULL;
}

bool video_can_write(const char *path) {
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

bool video_is_numbered(const char *path) {
    const Target *target = target_of(path);
    return target && target->is_picture && counter_of(path).begin;
}

typedef struct {
    const Matrix *matrix;
    Shape size;
    Index count;
    int bits;
    double scale; /* grey levels for an entry of 1 */
} Film;

static double level_at(const Matrix *matrix, Index k) {
    const double *values = matrix->values;
    return matrix->shape.is_complex ? hypot(values[2 * k], values[2 * k + 1]) : values[k];
}

/* Data that never was a picture has no known white: it is 1, 255 or 65535. */
static bool choose_greys(const char *path, const Target *target, int source_bits, Film *film,
                         Warnings *warnings) {
    double least = 0, most = 0;
    for (Index k = 0; k < film->matrix->count; k++) {
        least = fmin(least, level_at(film->matrix, k));
        most = fmax(most, level_at(film->matrix, k));
    }
    bool deep = source_bits ? source_bits > 8 : most > BEYOND_8_BITS;
    bool unit = !source_bits && most > 0 && most < 2;
    double white = unit ? 1 : deep ? UINT16_MAX : UINT8_MAX;
    film->bits = deep && target->holds_16_bits ? 16 : 8;
    film->scale = (film->bits == 16 ? UINT16_MAX : UINT8_MAX) / white;
    return (least >= -OVERSHOOT * white && most <= (1 + OVERSHOOT) * white) ||
           warnings_add(warnings, "%s: entries from %.3g to %.3g were clipped to 0 to %g", path,
                        least, most, white);
}

/* Frame by frame and row by row, the high byte first. NaN is black. */
static bool render(const Film *film, Arena *arena, Bytes *raw) {
    const Matrix *matrix = film->matrix;
    Index width = film->bits / 8, pixels = shape_size(film->size);
    unsigned char *bytes = arena_alloc(arena, pixels * film->count, (size_t)width);
    double white = film->bits == 16 ? UINT16_MAX : UINT8_MAX;
    for (Index k = 0; bytes && k < matrix->count; k++) {
        Index position = matrix_position(matrix, k), within = position % pixels;
        Index pixel = position - within + within % film->size.rows * film->size.cols +
                      within / film->size.rows;
        long grey = lround(fmin(fmax(level_at(matrix, k) * film->scale, 0), white));
        for (Index byte = width - 1; byte >= 0; byte--, grey >>= 8)
            bytes[pixel * width + byte] = (unsigned char)grey;
    }
    *raw = (Bytes){bytes, pixels * film->count * width};
    return bytes != NULL;
}

/* Players want 4:2:0 in an .mp4, which cannot have an odd side. */
static const char *colours_for(const Target *target, Shape size) {
    if (strcmp(target->extension, ".mp4") != 0)
        return "";
    return size.rows % 2 || size.cols % 2 ? " -pix_fmt yuv444p" : " -pix_fmt yuv420p";
}

/* Into a folder of its own, as 1.png, 2.png, ... or as 1.mp4. */
static const char *encode(const Film *film, const Target *target, Arena *arena) {
    Ffmpeg job = {.folder = ffmpeg_folder(arena),
                  .options = arena_format(arena,
                                          "-f rawvideo -pix_fmt %s -s %" PRI_INDEX "x%" PRI_INDEX
                                          " -i " FFMPEG_INPUT "%s%s %s%s",
                                          film->bits == 16 ? "gray16be" : "gray", film->size.cols,
                                          film->size.rows, target->options,
                                          colours_for(target, film->size),
                                          target->is_picture ? "%d" : "1", target->extension)};
    if (!job.folder || !render(film, arena, &job.input) || !ffmpeg_run(&job, arena))
        return NULL;
    if (!job.succeeded)
        error_set(arena->error, ERROR_SYSTEM, "ffmpeg cannot write it: %s", job.complaint);
    return job.succeeded ? job.folder : NULL;
}

static bool deliver(const char *folder, const Target *target, Index number, const char *path,
                    Error *error) {
    Arena arena = arena_create(error);
    Counter counter = target->is_picture ? counter_of(path) : (Counter){0};
    const char *made =
        arena_format(&arena, "%s/%" PRI_INDEX "%s", folder, number, target->extension);
    if (counter.begin)
        path = arena_format(&arena, "%.*s%0*" PRI_INDEX "%s", (int)(counter.begin - path), path,
                            counter.digits, number, counter.end);
    Bytes bytes;
    bool ok = made && path && (bytes_read(made, &arena, &bytes) || fail_at(error, "%s", made)) &&
              write_bytes(path, bytes.at, (size_t)bytes.size, &arena);
    arena_free(&arena);
    return ok;
}

static bool check_film(const Film *film, const Target *target, const char *path, bool has_frames,
                       Error *error) {
    bool is_series = video_is_numbered(path);
    if (shape_size(film->matrix->shape) == 0)
        return fail_input(error, "the matrix is empty, so there is no picture");
    if (!has_frames &&
        (is_series || (!target->is_picture && strcmp(target->extension, ".gif") != 0)))
        return fail_input(error, "the size of a frame is not known; give --frame-size ROWSxCOLS");
    return film->count == 1 || is_series || !target->is_picture ||
           fail_input(error,
                      "there are %" PRI_INDEX " frames; number the files, as in frames/%%04d%s, "
                      "write an .mp4, or pick one frame by \"columns\"",
                      film->count, target->extension);
}

bool video_write(const char *path, const Array *array, Arena *arena, Warnings *warnings) {
    const Target *target = target_of(path);
    bool has_frames = array->legend.frame.rows > 0;
    Film film = {.matrix = &array->matrix,
                 .size = has_frames ? array->legend.frame : array->matrix.shape,
                 .count = has_frames ? array->matrix.shape.cols : 1};
    const char *folder = check_film(&film, target, path, has_frames, arena->error) &&
                                 choose_greys(path, target, array->legend.bits, &film, warnings)
                             ? encode(&film, target, arena)
                             : NULL;
    if (!folder)
        return fail_at(arena->error, "%s", path);
    const char *parent = path_folder(path, arena);
    bool ok = parent && (!video_is_numbered(path) || path_create_folders(parent, arena));
    for (Index number = 1; ok && number <= (target->is_picture ? film.count : 1); number++)
        ok = deliver(folder, target, number, path, arena->error);
    return ok;
}
