/* Frames as numbers: all at once for read_array, or one at a time. */
#include "base/machine.h"
#include "io/frames.h"
#include "io/select/picks.h"
#include "io/video/decoder.h"
#include "io/video/kind.h"
#include "io/video/video.h"

/* The frames stay as they were decoded until their number is known. */
typedef struct {
    FrameFormat format;
    Raster *rasters;
    Index count;
    const char **names; /* of the file that each came from, or NULL */
} Footage;

static bool keep(Footage *clip, Raster raster, Arena *scratch) {
    double entries = (double)(clip->count + 1) * (double)legend_frame_length(clip->format.legend);
    bool is_full = (clip->count & (clip->count - 1)) == 0;
    if (is_full &&
        !(clip->rasters = arena_resize(scratch, clip->rasters, 2 * clip->count + 1, sizeof raster)))
        return false;
    Bytes *bytes = &raster.samples.bytes;
    void *copy =
        machine_can_hold(entries * sizeof(double), "the part of it decoded so far", scratch->error)
            ? arena_alloc(scratch, bytes->size, 1)
            : NULL;
    if (!copy)
        return false;
    bytes->at = memcpy(copy, bytes->at, (size_t)bytes->size);
    clip->rasters[clip->count++] = raster;
    return true;
}

static bool load(Reader *reader, const FileVariable *variable, Arena *arena, Array *array) {
    (void)reader;
    const Footage *clip = variable->data;
    array->legend = clip->format.legend;
    if (clip->format.is_picture)
        array->legend = (Legend){.bits = array->legend.bits, .color = array->legend.color};
    if (!matrix_create(array->matrix.shape, arena, &array->matrix))
        return false;
    PixelLayout layout = legend_pixel_layout(array->legend, array->matrix.shape);
    for (Index k = 0; k < clip->count; k++)
        raster_convert(&clip->rasters[k], layout,
                       array->matrix.values + k * array->matrix.shape.rows);
    Labels *names = clip->names ? labels_create(clip->count, NULL, arena) : NULL;
    for (Index k = 0; names && k < clip->count; k++)
        names->names[k] = arena_format(arena, "%s", path_name(clip->names[k]));
    array->legend.columns = names;
    return !arena->exhausted;
}

static Axes axes_of(const Footage *clip) {
    Legend legend = clip->format.legend;
    Shape size = legend.frame;
    if (clip->format.is_picture)
        return (Axes){2, {size.rows * legend_planes(legend), size.cols}};
    return legend.color ? (Axes){4, {size.rows, size.cols, COLORS, clip->count}}
                        : (Axes){3, {size.rows, size.cols, clip->count}};
}

/* A long video is decoded only as far as the columns that are picked by number. */
static Index frames_wanted(const DataSelection *selection) {
    enum { SEVERAL = 2 }; /* which tells a video from a picture, whose columns are pixels */
    Index last = picks_last_number(selection->columns);
    bool needs_all = selection->except.items || selection->categories.items || selection->axis;
    return last > 0 && !needs_all ? index_min(index_max(last, SEVERAL), MAX_DIMENSION)
                                  : MAX_DIMENSION;
}

static bool scan(Reader *reader, Paths files, bool is_pattern) {
    Footage clip = {0};
    Decoder *decoder = decoder_open(reader, files, frames_wanted(&reader->selection), &clip.format);
    const Raster *raster;
    do {
        if (!decoder || !decoder_next(decoder, &raster) ||
            (raster && !keep(&clip, *raster, reader->scratch)))
            return false;
    } while (raster);
    clip.format.is_picture &=
        clip.count == 1 && !is_pattern && reader->selection.pages != ANSWER_YES;
    clip.names = is_pattern && clip.count == files.count ? files.items : NULL;
    FileVariable *variable = reader_add(reader, "", 0);
    if (!variable)
        return false;
    variable->entry.class_name = number_type_name(clip.format.type);
    variable->entry.axes = axes_of(&clip);
    return reader_set_loader(reader, variable, load, &clip, sizeof clip);
}

bool video_detect(Bytes bytes) {
    return video_kind_of(bytes, "") != NULL;
}

bool video_scan(Reader *reader, Bytes bytes) {
    const char *path = reader_path_of(reader, bytes);
    return path && scan(reader, (Paths){&path, 1}, false);
}

bool video_scan_files(Reader *reader, Paths files) {
    return scan(reader, files, true);
}

struct FrameReader {
    DataSource source;
    Reader reader;
    Decoder *decoder;
    PixelLayout layout;
};

bool frames_can_stream(const DataSource *source) {
    DataSelection rest = source->selection;
    rest.color = rest.pages = ANSWER_UNSAID;
    if (source->variable || !selection_is_blank(&rest))
        return false;
    Arena arena = arena_create(&(Error){0});
    Bytes bytes;
    bool can = path_is_pattern(source->path) ||
               (path_is_file(source->path) && bytes_read(source->path, &arena, &bytes) &&
                video_detect(bytes));
    arena_free(&arena);
    return can;
}

FrameReader *frames_open(const DataSource *source, Arena *arena, Warnings *warnings,
                         Legend *legend) {
    FrameReader *frames = ARENA_NEW(arena, FrameReader, 1);
    if (!frames)
        return NULL;
    *frames = (FrameReader){*source, {&frames->source, source->selection, arena, warnings}};
    Paths files;
    FrameFormat format;
    if (!path_expand(source->path, arena, &files) ||
        !(frames->decoder = decoder_open(&frames->reader, files, MAX_DIMENSION, &format))) {
        error_prefix(arena->error, "%s", source->path);
        return NULL;
    }
    *legend = format.legend;
    frames->layout = legend_pixel_layout(format.legend, (Shape){0});
    return frames;
}

bool frames_next(FrameReader *frames, double *column, bool *ended) {
    const Raster *raster;
    if (!decoder_next(frames->decoder, &raster))
        return fail_at(frames->reader.scratch->error, "%s", frames->source.path);
    if (raster)
        raster_convert(raster, frames->layout, column);
    *ended = !raster;
    return true;
}
