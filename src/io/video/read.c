/* ffmpeg gives each frame as a binary PGM: "P5", its width, height and white, and its rows. */
#include "io/number.h"
#include "io/read/reader.h"
#include "io/select/picks.h"
#include "io/video/ffmpeg.h"
#include "io/video/kind.h"
#include "io/video/video.h"

#include <errno.h>
#include <unistd.h>

/* Each frame once, whatever the frame rate, in the depth that loses nothing. */
#define AS_GREY_FRAMES                                                                             \
    "-map 0:v:0 -vsync passthrough -vf format=gray|gray16be -f image2pipe -c:v pgm pipe:1"

typedef struct {
    Shape size;
    int bits;
    Index count;
    const unsigned char **pixels; /* of each frame */
    const char **names;           /* of the file that each came from, or NULL */
    bool is_picture;
} Frames;

static bool take_frame(Bytes *stream, Shape *size, int *bits, const unsigned char **pixels) {
    const char *start = (const char *)stream->at;
    const char *c = bytes_start_with(*stream, "P5") ? start + 2 : NULL;
    Index white, *fields[] = {&size->cols, &size->rows, &white};
    for (Index k = 0; c && k < COUNT_OF(fields); k++)
        c = *c ? number_scan_natural(c + 1, fields[k]) : NULL;
    if (!c || !*c || index_max(size->rows, size->cols) > MAX_DIMENSION)
        return false;
    *bits = white > UINT8_MAX ? 16 : 8;
    bytes_take(stream, c + 1 - start);
    if (shape_size(*size) > stream->size / (*bits / 8))
        return false;
    *pixels = bytes_take(stream, shape_size(*size) * (*bits / 8)).at;
    return true;
}

static bool add_frames(Reader *reader, Bytes stream, Frames *frames) {
    Shape size = {0};
    int bits;
    for (const unsigned char *pixels; take_frame(&stream, &size, &bits, &pixels);) {
        if (frames->count > 0 && (!shape_equal(size, frames->size) || bits != frames->bits))
            return reader_fail(reader,
                               "it is %" PRI_INDEX " x %" PRI_INDEX " of %d bits, but those before "
                               "are %" PRI_INDEX " x %" PRI_INDEX " of %d; make all frames alike",
                               size.rows, size.cols, bits, frames->size.rows, frames->size.cols,
                               frames->bits);
        bool is_full = (frames->count & (frames->count - 1)) == 0;
        if (is_full && !(frames->pixels = arena_resize(reader->scratch, (void *)frames->pixels,
                                                       2 * frames->count + 1, sizeof pixels)))
            return false;
        frames->size = size;
        frames->bits = bits;
        frames->pixels[frames->count++] = pixels;
    }
    return true;
}

/* A long video is decoded only as far as the columns that are picked by number. */
static Index frames_wanted(const Selection *selection, const VideoKind *kind) {
    Index last = picks_last_number(selection->columns);
    bool picks_others = selection->except.items || selection->categories.items;
    return last > 0 && !picks_others && !kind->extension ? index_min(last, MAX_DIMENSION)
                                                         : MAX_DIMENSION;
}

static bool decode(Reader *reader, Bytes bytes, const VideoKind *kind, Frames *frames) {
    Ffmpeg job = {.input = bytes,
                  .options = arena_format(
                      reader->scratch, "-f %s -i " FFMPEG_INPUT " -frames:v %" PRI_INDEX " %s",
                      kind->demuxer, frames_wanted(&reader->selection, kind), AS_GREY_FRAMES)};
    Index before = frames->count;
    if (!ffmpeg_run(&job, reader->scratch) || !add_frames(reader, job.output, frames))
        return false;
    if (!job.succeeded || frames->count == before || (kind->extension && job.complaint[0]))
        return reader_fail(reader,
                           "the file is truncated or corrupt, or holds no picture of 8 or 16 bits "
                           "(ffmpeg: %s); copy it again, or save it as .png or .npy",
                           job.complaint[0] ? job.complaint : "no frame");
    return !job.complaint[0] ||
           reader_warn(reader, "it may be damaged or cut short (ffmpeg: %s)", job.complaint);
}

static bool load(Reader *reader, const FileVariable *variable, Arena *arena, Array *array) {
    (void)reader;
    const Frames *frames = variable->data;
    Shape size = frames->size;
    if (!matrix_create(array->matrix.shape, arena, &array->matrix))
        return false;
    double *entry = array->matrix.values;
    for (Index k = 0; k < frames->count; k++)
        for (Index j = 0; j < size.cols; j++)
            for (Index i = 0; i < size.rows; i++) {
                const unsigned char *grey =
                    frames->pixels[k] + (i * size.cols + j) * frames->bits / 8;
                *entry++ = frames->bits == 8 ? grey[0] : grey[0] << 8 | grey[1];
            }
    array->legend.bits = frames->bits;
    Labels *names = frames->names ? labels_create(frames->count, NULL, arena) : NULL;
    for (Index k = 0; names && k < frames->count; k++)
        names->names[k] = arena_format(arena, "%s", path_name(frames->names[k]));
    array->legend.columns = names;
    return !arena->exhausted;
}

static bool attach(Reader *reader, const Frames *frames) {
    FileVariable *variable = reader_add(reader, "", 0);
    if (!variable)
        return false;
    variable->entry.class_name = frames->bits == 8 ? "uint8" : "uint16";
    variable->entry.axes =
        (Axes){frames->is_picture ? 2 : 3, {frames->size.rows, frames->size.cols, frames->count}};
    return reader_set_loader(reader, variable, load, frames, sizeof *frames);
}

bool video_detect(Bytes bytes) {
    return video_kind_of(bytes) != NULL;
}

bool video_scan(Reader *reader, Bytes bytes) {
    const VideoKind *kind = video_kind_of(bytes);
    Frames frames = {0};
    if (!decode(reader, bytes, kind, &frames))
        return false;
    frames.is_picture = kind->extension && frames.count == 1;
    return attach(reader, &frames) &&
           (!video_has_more_pages(bytes) ||
            reader_warn(
                reader,
                "read only the first of its pages; save a stack as a file a page, or as .npy"));
}

/* With `frames` NULL, it only finds the kind. */
static const VideoKind *open_file(Reader *reader, const char *path, Frames *frames) {
    Arena file = arena_create(reader->scratch->error);
    Bytes bytes;
    const VideoKind *kind = bytes_read(path, &file, &bytes) ? video_kind_of(bytes) : NULL;
    bool ok = kind ? !frames || decode(reader, bytes, kind, frames)
                   : reader_fail(reader, "this is no picture, and a pattern takes only those");
    arena_free(&file);
    if (!ok)
        error_prefix(reader->scratch->error, "%s", path_name(path));
    return ok ? kind : NULL;
}

/* Starting ffmpeg costs more than decoding a picture, so one run takes them all, by numbered links.
 * It drops a frame that is unlike the first; no frames are added then. */
static bool decode_together(Reader *reader, Paths files, const char *extension, Frames *frames) {
    Arena *scratch = reader->scratch;
    Ffmpeg job = {.folder = ffmpeg_folder(scratch),
                  .options = arena_format(
                      scratch, "-flags +drop_changed -f image2 -start_number 0 -i %%d.%s %s",
                      extension, AS_GREY_FRAMES)};
    for (Index k = 0; job.folder && k < files.count; k++) {
        const char *target = path_real(files.items[k], scratch);
        const char *link = arena_format(scratch, "%s/%" PRI_INDEX ".%s", job.folder, k, extension);
        if (!target || !link)
            return false;
        if (symlink(target, link) != 0)
            return fail_system(scratch->error, "cannot make %s: %s", link, strerror(errno));
    }
    if (!job.folder || !ffmpeg_run(&job, scratch) || !add_frames(reader, job.output, frames))
        return false;
    if (!job.succeeded || job.complaint[0] || frames->count != files.count)
        *frames = (Frames){0};
    return true;
}

bool video_scan_files(Reader *reader, Paths files) {
    const VideoKind *common = NULL;
    for (Index k = 0; k < files.count; k++) {
        const VideoKind *kind = open_file(reader, files.items[k], NULL);
        if (!kind)
            return false;
        common = k == 0 || kind == common ? kind : NULL;
    }
    Frames frames = {0};
    if (common && common->extension && strcmp(common->extension, "gif") != 0 &&
        !decode_together(reader, files, common->extension, &frames))
        return false;
    for (Index k = frames.count; k < files.count; k++)
        if (!open_file(reader, files.items[k], &frames))
            return false;
    frames.names = frames.count == files.count ? files.items : NULL;
    return attach(reader, &frames);
}
