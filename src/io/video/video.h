/* Pictures and video as whole arrays. A picture is a matrix of its pixels, and a video has a column
 * for each frame: see Legend. */
#ifndef FALC_IO_VIDEO_VIDEO_H
#define FALC_IO_VIDEO_VIDEO_H

#include "io/path.h"
#include "io/read/reader.h"

bool video_detect(Bytes bytes);
bool video_scan(Reader *reader, Bytes bytes);

/* The frames of several files, in turn. */
bool video_scan_files(Reader *reader, Paths files);

#endif
