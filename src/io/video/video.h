/* Pictures and video as grey levels, through the ffmpeg program. A picture is a matrix of its
 * pixels. A video has a column for each frame, in which the frame's columns are stacked. */
#ifndef FALC_IO_VIDEO_VIDEO_H
#define FALC_IO_VIDEO_VIDEO_H

#include "io/bytes.h"
#include "io/path.h"
#include "io/read.h"

typedef struct Reader Reader;

bool video_detect(Bytes bytes);
bool video_scan(Reader *reader, Bytes bytes);

/* The frames of several files, in turn. */
bool video_scan_files(Reader *reader, Paths files);

/* By the path's extension. */
bool video_can_write(const char *path);

/* Whether it names a picture, with %d or %04d for a number. */
bool video_is_numbered(const char *path);

/* A numbered path gets a file for each frame, from 1. Entries are rounded, and
 * clipped to the grey levels; complex ones give their moduli. */
bool video_write(const char *path, const Array *array, Arena *arena, Warnings *warnings);

#endif
