/* Other programs, run without a shell. */
#ifndef FALC_IO_PROGRAM_H
#define FALC_IO_PROGRAM_H

#include "base/arena.h"

#include <sys/types.h>

typedef struct {
    const char *const *arguments; /* from its name, which the PATH finds, up to a NULL */
    int streams[3];               /* the descriptors that become its standard ones */
    const char *folder;           /* to run in, or NULL */
} ChildProgram;

/* 0, or the number of the error. */
int program_start(const ChildProgram *program, pid_t *child);

/* Whether it ended by itself, with the status 0. */
bool program_wait(pid_t child);

/* A file in memory that starts with these bytes, and is closed with the arena. -1 on failure. */
int memory_file(const void *bytes, size_t size, Arena *arena);

bool memory_file_append(int descriptor, const void *bytes, size_t size, Error *error);

/* By which this process can open it again. A descriptor of -1 gives NULL. */
const char *memory_file_path(int descriptor, Arena *arena);

#endif
