/* The pages of a TIFF, by libtiff. ffmpeg misreads tiles and signed samples, and sees one page. */
#ifndef FALC_IO_VIDEO_TIFF_H
#define FALC_IO_VIDEO_TIFF_H

#include "io/read/reader.h"
#include "io/video/raster.h"

typedef struct tiff Tiff;

/* At its first page. It is closed with the arena. */
Tiff *tiff_open(const char *path, Arena *arena);

/* The samples are a block of the arena. */
bool tiff_read_page(Reader *reader, Tiff *tiff, Arena *arena, Raster *raster);

bool tiff_has_more_pages(Tiff *tiff);

/* Moves on to the next page that is not a thumbnail, or sets *ended. */
bool tiff_turn_page(Tiff *tiff, Error *error, bool *ended);

#endif
