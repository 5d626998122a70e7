/* The frames of one file or of several, in turn. A run of ffmpeg or of libtiff decodes one file;
 * or, since starting ffmpeg costs more than decoding a picture, all the pictures of a pattern. */
#ifndef FALC_IO_VIDEO_DECODER_H
#define FALC_IO_VIDEO_DECODER_H

#include "io/path.h"
#include "io/read/reader.h"
#include "io/video/raster.h"

typedef struct Decoder Decoder;

/* What all the frames have in common. */
typedef struct {
    Legend legend; /* with the size of a frame, even for one picture */
    NumberType type;
    bool is_picture; /* of a format for pictures, so that one frame alone is no video */
} FrameFormat;

/* It decodes the first frame, for the format, and no more than `most`. The reader's scratch owns
 * it. Errors name the file if the source is a pattern. */
Decoder *decoder_open(Reader *reader, Paths paths, Index most, FrameFormat *format);

/* The samples last until the next call. At the end, *raster is NULL. */
bool decoder_next(Decoder *decoder, const Raster **raster);

#endif
