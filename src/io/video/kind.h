/* The formats of pictures and video, known by their first bytes. A playlist is none of them. */
#ifndef FALC_IO_VIDEO_KIND_H
#define FALC_IO_VIDEO_KIND_H

#include "io/bytes.h"

typedef struct {
    const char *demuxer;   /* ffmpeg's name for it */
    const char *extension; /* of a picture; NULL for a video */
} VideoKind;

/* NULL for any other format. */
const VideoKind *video_kind_of(Bytes bytes);

/* Whether it is a TIFF stack, of which ffmpeg reads only the first picture. */
bool video_has_more_pages(Bytes bytes);

#endif
