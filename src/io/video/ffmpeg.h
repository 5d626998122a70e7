/* Running ffmpeg. It is told each format, may open only files, and sees no name that a user gave:
 * its files are its standard streams, or numbered ones in a folder of its own. */
#ifndef FALC_IO_VIDEO_FFMPEG_H
#define FALC_IO_VIDEO_FFMPEG_H

#include "io/bytes.h"

#include <stdio.h>
#include <sys/types.h>

typedef struct {
    pid_t child;         /* 0 once it has ended */
    FILE *socket;        /* its standard output, and its input unless that is a file */
    int log;             /* its standard error */
    char complaint[160]; /* after ffmpeg_finish: the first thing that it said, or "" */
} Ffmpeg;

/* `options` are separated by single spaces; NULL, from an earlier failure, gives NULL. `input` is a
 * file for its standard input, and `folder` one to run in; either may be NULL. Freeing the arena
 * stops it. */
Ffmpeg *ffmpeg_start(const char *options, const char *input, const char *folder, Arena *arena);

/* False if it no longer reads. */
bool ffmpeg_feed(Ffmpeg *ffmpeg, Bytes bytes);

/* Ends its input, and waits. Returns whether it succeeded. */
bool ffmpeg_finish(Ffmpeg *ffmpeg);

/* An empty, hidden folder in `parent`, which is removed with the arena. */
const char *ffmpeg_folder(const char *parent, Arena *arena);

#endif
