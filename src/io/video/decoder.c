#include "io/video/decoder.h"

#include "io/video/ffmpeg.h"
#include "io/video/kind.h"
#include "io/video/tiff.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#define FROM_STDIN "-f %s -i file:/dev/stdin -map 0:v:0"

typedef struct {
    const VideoKind *kind;
    bool is_cut;
} VideoFile;

struct Decoder {
    Reader *reader;
    Paths paths;
    VideoFile *files;
    Index most, at; /* frames of a file; the file that the run started at */
    bool together;  /* one run takes all the files */
    Arena run;
    Ffmpeg *ffmpeg;
    Tiff *tiff;
    Index decoded; /* by this run */
    Raster raster, first;
    bool is_waiting; /* the raster has not been handed out yet */
};

static bool wants_color(const Decoder *decoder) {
    return decoder->reader->selection.color == ANSWER_YES;
}

/* Names the file of a pattern that a failure is about. */
static bool fail_in_file(const Decoder *decoder, Index file) {
    return path_is_pattern(decoder->reader->source->path) &&
           fail_at(decoder->run.error, "%s", path_name(decoder->paths.items[file]));
}

static bool identify(Decoder *decoder, Index k) {
    Arena arena = arena_create(decoder->run.error);
    Reader *reader = decoder->reader;
    const char *path = decoder->paths.items[k];
    Bytes bytes;
    const VideoKind *kind = bytes_read(path, &arena, &bytes) ? video_kind_of(bytes, path) : NULL;
    decoder->files[k] = (VideoFile){kind, kind && kind->is_cut && kind->is_cut(bytes)};
    arena_free(&arena);
    decoder->together &= kind && kind->extension && kind == decoder->files[0].kind;
    return kind || reader_fail(reader, "this is no picture, and a pattern takes only those") ||
           fail_in_file(decoder, k);
}

/* A folder with the links 0.png, 1.png, ... to the files. */
static const char *link_files(Decoder *decoder) {
    Arena *arena = &decoder->run;
    const char *temporary = getenv("TMPDIR");
    const char *folder = ffmpeg_folder(temporary && *temporary ? temporary : P_tmpdir, arena);
    for (Index k = 0; folder && k < decoder->paths.count; k++) {
        const char *target = path_real(decoder->paths.items[k], arena);
        const char *link =
            arena_format(arena, "%s/%" PRI_INDEX ".%s", folder, k, decoder->files->kind->extension);
        if (!target || !link ||
            (symlink(target, link) != 0 &&
             !fail_system(arena->error, "cannot make %s: %s", link, strerror(errno))))
            return NULL;
    }
    return folder;
}

/* ffmpeg writes each frame once, whatever the frame rate, as a PGM or a PPM in the depth that loses
 * nothing. Among linked files it would rescale one that is unlike the first, and skip a damaged
 * one. Either makes its count of frames, n, differ from the file's number, pts; the rest are then
 * dropped, and later read one by one. */
static bool start_ffmpeg(Decoder *decoder, const char *sync_option) {
    Arena *arena = &decoder->run;
    const VideoKind *kind = decoder->files[decoder->at].kind;
    const char *folder = decoder->together ? link_files(decoder) : NULL;
    const char *input =
        decoder->together
            ? arena_format(arena,
                           "-err_detect explode -f image2 -start_number 0 -i %%d.%s "
                           "-vf select=eq(n\\,pts),",
                           kind->extension)
            : arena_format(arena, FROM_STDIN " -frames:v %" PRI_INDEX " -vf ", kind->demuxer,
                           kind->holds == HOLDS_ONE_PICTURE ? 1 : decoder->most);
    if (!input || (decoder->together && !folder))
        return false;
    const char *options = arena_format(
        arena, "%sformat=%s %s passthrough -f image2pipe pipe:1", input,
        wants_color(decoder) ? "rgb24|rgb48be -c:v ppm" : "gray|gray16be -c:v pgm", sync_option);
    decoder->ffmpeg = ffmpeg_start(options, decoder->paths.items[decoder->at], folder, arena);
    return decoder->ffmpeg != NULL;
}

static bool has_output(Ffmpeg *ffmpeg) {
    return ungetc(getc(ffmpeg->socket), ffmpeg->socket) != EOF;
}

static bool start_run(Decoder *decoder) {
    if (!decoder->files[decoder->at].kind->demuxer)
        return (decoder->tiff = tiff_open(decoder->paths.items[decoder->at], &decoder->run));
    /* ffmpeg 5.1 brought the first option, and 9 dropped the second. */
    if (!start_ffmpeg(decoder, "-fps_mode"))
        return false;
    Ffmpeg *ffmpeg = decoder->ffmpeg;
    if (has_output(ffmpeg) || ffmpeg_finish(ffmpeg) || !strstr(ffmpeg->complaint, "fps_mode"))
        return true;
    return start_ffmpeg(decoder, "-vsync");
}

/* The header is three lines: P5 or P6, the width and the height, and white. */
static bool read_netpbm_header(FILE *stream, Raster *raster) {
    char lines[3][32], *end;
    for (Index k = 0; k < COUNT_OF(lines); k++)
        if (!fgets(lines[k], sizeof lines[k], stream))
            return false;
    raster->is_rgb = lines[0][1] == '6';
    raster->channels = raster->is_rgb ? COLORS : 1;
    raster->size.cols = strtol(lines[1], &end, 10);
    raster->size.rows = strtol(end, NULL, 10);
    raster->samples.type = strtol(lines[2], NULL, 10) > UINT8_MAX ? NUMBER_UINT16 : NUMBER_UINT8;
    raster->samples.big_endian = true;
    return shape_short_side(raster->size) > 0 &&
           index_max(raster->size.rows, raster->size.cols) <= MAX_DIMENSION;
}

static bool next_of_ffmpeg(Decoder *decoder, bool *ended) {
    Raster *raster = &decoder->raster;
    FILE *stream = decoder->ffmpeg->socket;
    if ((*ended = !read_netpbm_header(stream, raster)))
        return true;
    Index pixels = shape_size(raster->size);
    size_t pixel_bytes = (size_t)(raster->channels * number_type_size(raster->samples.type));
    unsigned char *bytes = arena_alloc(&decoder->run, pixels, pixel_bytes);
    if (!bytes)
        return false;
    raster->samples.bytes = (Bytes){bytes, pixels * (Index)pixel_bytes};
    *ended = fread(bytes, pixel_bytes, (size_t)pixels, stream) != (size_t)pixels;
    return true;
}

static bool next_of_tiff(Decoder *decoder, bool *ended) {
    Reader *reader = decoder->reader;
    *ended = decoder->decoded > 0;
    if (*ended && reader->selection.pages != ANSWER_YES)
        return reader->selection.pages == ANSWER_NO || !tiff_has_more_pages(decoder->tiff) ||
               reader_warn(reader, "read only the first of its pages; set \"pages\": true for all, "
                                   "a column each");
    if (*ended && decoder->decoded < decoder->most &&
        !tiff_turn_page(decoder->tiff, decoder->run.error, ended))
        return false;
    return *ended || tiff_read_page(reader, decoder->tiff, &decoder->run, &decoder->raster);
}

static bool check_ffmpeg(Decoder *decoder) {
    const VideoFile *file = &decoder->files[decoder->at];
    bool succeeded = decoder->ffmpeg->child && ffmpeg_finish(decoder->ffmpeg);
    const char *complaint = decoder->ffmpeg->complaint;
    if (decoder->together && decoder->decoded < decoder->paths.count)
        return true;
    if (!succeeded || decoder->decoded == 0 || (file->kind->holds != HOLDS_VIDEO && *complaint))
        return reader_fail(decoder->reader,
                           "the file is truncated or corrupt, or holds no picture of 8 or 16 bits "
                           "(ffmpeg: %s); copy it again, or save it as .png or .npy",
                           *complaint ? complaint : "no frame");
    if (*complaint)
        return reader_warn(decoder->reader, "it may be damaged or cut short (ffmpeg: %s)",
                           complaint);
    return !file->is_cut || reader_warn(decoder->reader, "it is cut short, and frames may be lost; "
                                                         "copy it again");
}

static bool end_run(Decoder *decoder) {
    if (decoder->ffmpeg && !check_ffmpeg(decoder))
        return false;
    arena_free(&decoder->run);
    decoder->at += decoder->together ? decoder->decoded : 1;
    decoder->together = false;
    decoder->ffmpeg = NULL;
    decoder->tiff = NULL;
    decoder->decoded = 0;
    return true;
}

static bool check_alike(Decoder *decoder) {
    const Raster *now = &decoder->raster, *first = &decoder->first;
    if (first->channels == 0)
        decoder->first = *now;
    return (shape_equal(now->size, first->size) && now->samples.type == first->samples.type) ||
           reader_fail(decoder->reader,
                       "it is %" PRI_INDEX " x %" PRI_INDEX
                       " of %s, but those before are %" PRI_INDEX " x %" PRI_INDEX
                       " of %s; make all frames alike",
                       now->size.rows, now->size.cols, number_type_name(now->samples.type),
                       first->size.rows, first->size.cols, number_type_name(first->samples.type));
}

static bool advance(Decoder *decoder) {
    while (!decoder->is_waiting && decoder->at < decoder->paths.count) {
        bool ended;
        arena_release(&decoder->run, (void *)decoder->raster.samples.bytes.at);
        decoder->raster = (Raster){0};
        if ((!decoder->ffmpeg && !decoder->tiff && !start_run(decoder)) ||
            !(decoder->tiff ? next_of_tiff : next_of_ffmpeg)(decoder, &ended))
            return false;
        if (ended)
            decoder->raster = (Raster){0};
        decoder->decoded += !ended;
        decoder->is_waiting = !ended;
        if (!(ended ? end_run(decoder) : check_alike(decoder)))
            return false;
    }
    return true;
}

bool decoder_next(Decoder *decoder, const Raster **raster) {
    if (!advance(decoder))
        return !decoder->together && fail_in_file(decoder, decoder->at);
    *raster = decoder->is_waiting ? &decoder->raster : NULL;
    decoder->is_waiting = false;
    return true;
}

/* Small copies of the opening frames as YUV4MPEG2. Its header has the frame rate, as in
 * F30000:1001, and a frame is a line and three planes, of which the last two are 128 wherever it is
 * grey. */
static bool preview(Decoder *decoder, double *rate, bool *has_color) {
    enum { SIDE = 64, PLANE = SIDE * SIDE, FRAMES = 25, NEUTRAL = 128, ROUNDING = 1 };
    const VideoKind *kind = decoder->files->kind;
    Arena arena = arena_create(decoder->run.error);
    const char *options = arena_format(
        &arena, FROM_STDIN " -frames:v %d -s %dx%d -pix_fmt yuv444p -f yuv4mpegpipe pipe:1",
        kind->demuxer, kind->holds == HOLDS_ONE_PICTURE ? 1 : FRAMES, SIDE, SIDE);
    Ffmpeg *ffmpeg = ffmpeg_start(options, decoder->paths.items[0], NULL, &arena);
    char line[256], *field;
    if (ffmpeg && fgets(line, sizeof line, ffmpeg->socket) && (field = strstr(line, " F"))) {
        double frames = (double)strtol(field + 2, &field, 10);
        double seconds = *field == ':' ? (double)strtol(field + 1, NULL, 10) : 0;
        *rate = seconds > 0 ? frames / seconds : 0;
    }
    unsigned char planes[COLORS * PLANE];
    while (ffmpeg && !*has_color && fgets(line, sizeof line, ffmpeg->socket) &&
           fread(planes, sizeof planes, 1, ffmpeg->socket) == 1)
        for (Index k = PLANE; k < COUNT_OF(planes); k++)
            *has_color |= abs(planes[k] - NEUTRAL) > ROUNDING;
    arena_free(&arena);
    return ffmpeg != NULL;
}

static bool describe(Decoder *decoder, FrameFormat *format) {
    const Raster *first = &decoder->raster;
    const VideoKind *kind = decoder->files->kind;
    Reader *reader = decoder->reader;
    NumberType type = first->samples.type;
    bool unsaid = reader->selection.color == ANSWER_UNSAID, has_color = raster_has_color(first);
    double rate = 0;
    bool has_rate = kind->demuxer && !kind->extension;
    if ((has_rate || (kind->demuxer && unsaid)) && !preview(decoder, &rate, &has_color))
        return false;
    *format = (FrameFormat){{.frame = first->size,
                             .bits = type == NUMBER_UINT8    ? 8
                                     : type == NUMBER_UINT16 ? 16
                                                             : 0,
                             .color = wants_color(decoder),
                             .rate = has_rate ? rate : 0},
                            type,
                            kind->holds != HOLDS_VIDEO};
    return !unsaid || !has_color ||
           reader_warn(reader, "its colour was dropped; set \"color\": true to keep it, or false "
                               "to end this warning");
}

static void close_decoder(void *decoder) {
    arena_free(&((Decoder *)decoder)->run);
}

Decoder *decoder_open(Reader *reader, Paths paths, Index most, FrameFormat *format) {
    Decoder *decoder = ARENA_NEW(reader->scratch, Decoder, 1);
    VideoFile *files = ARENA_NEW(reader->scratch, VideoFile, paths.count);
    if (!decoder || !files)
        return NULL;
    *decoder = (Decoder){reader,
                         paths,
                         files,
                         most,
                         .together = paths.count > 1,
                         .run = arena_create(reader->scratch->error)};
    bool ok = arena_defer(reader->scratch, close_decoder, decoder);
    for (Index k = 0; ok && k < paths.count; k++)
        ok = identify(decoder, k);
    const Raster *first;
    if (!ok || !decoder_next(decoder, &first) || !describe(decoder, format))
        return NULL;
    decoder->is_waiting = true;
    return decoder;
}
