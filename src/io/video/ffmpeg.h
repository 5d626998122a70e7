/* Running ffmpeg. It is told each format, may open only files, and sees no name that a user gave:
 * its files are its standard streams, or numbered ones in a folder of its own. */
#ifndef FALC_IO_VIDEO_FFMPEG_H
#define FALC_IO_VIDEO_FFMPEG_H

#include "io/bytes.h"

#define FFMPEG_INPUT "file:/dev/stdin"

typedef struct {
    const char *options; /* separated by single spaces */
    Bytes input;
    const char *folder; /* or NULL */

    bool succeeded;
    Bytes output;        /* a NUL follows it */
    char complaint[160]; /* the first thing that it said, or "" */
} Ffmpeg;

/* Fails only if it cannot be run, or if its output would be too large to hold as doubles. */
bool ffmpeg_run(Ffmpeg *job, Arena *arena);

/* An empty folder, which is removed with the arena. */
const char *ffmpeg_folder(Arena *arena);

#endif
