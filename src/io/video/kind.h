/* The formats of pictures and video, known by their first bytes. A playlist is none of them. */
#ifndef FALC_IO_VIDEO_KIND_H
#define FALC_IO_VIDEO_KIND_H

#include "io/bytes.h"

typedef struct {
    const char *demuxer; /* ffmpeg's name for it; NULL for TIFF, which libtiff reads */
    enum {
        HOLDS_VIDEO,
        HOLDS_PICTURES,    /* usually one; several are a video */
        HOLDS_ONE_PICTURE, /* what follows it is a gain map, a depth map or a thumbnail */
    } holds;
    const char *extension;      /* under which ffmpeg reads numbered files of it; or NULL */
    bool (*is_cut)(Bytes file); /* where ffmpeg does not notice; or NULL */
} VideoKind;

/* NULL for any other format. The name only tells a stream of JPEGs from a photograph. */
const VideoKind *video_kind_of(Bytes bytes, const char *path);

#endif
