/* File names. The functions given an arena return NULL only when memory runs out. */
#ifndef FALC_IO_PATH_H
#define FALC_IO_PATH_H

#include "base/arena.h"

/* "folder/name"; just the name if that is absolute, or the folder is NULL, "" or ".". */
char *path_join(const char *folder, const char *name, Arena *arena);

/* The same for a name that a user typed: unless a file has that very name, backslashes separate
 * folders and a leading ~/ is the home folder. */
char *path_resolve(const char *folder, const char *name, Arena *arena);

/* "a/b/c.json" gives "a/b"; "c.json" gives ".". */
char *path_folder(const char *path, Arena *arena);

/* "a/b/c.json" gives "c.json", within `path`. */
const char *path_name(const char *path);

/* `extension` has its dot; letter case is ignored. */
bool path_has_extension(const char *path, const char *extension);

/* A copy, without the extension if it has it. */
char *path_without_extension(const char *path, const char *extension, Arena *arena);

/* Absolute and free of links; a copy of the path if nothing is there. A pattern keeps its last
 * part. */
char *path_real(const char *path, Arena *arena);

typedef struct {
    const char **items;
    Index count;
} Paths;

/* Whether its last part holds * or ?, and no file has that very name. */
bool path_is_pattern(const char *path);

/* The files that a pattern matches, with f2 before f10; for another path, that alone. It is an
 * error if there are none, which does not name the pattern. */
bool path_expand(const char *path, Arena *arena, Paths *paths);

bool path_exists(const char *path);
bool path_is_folder(const char *path);
bool path_is_file(const char *path); /* a regular one, and so no pipe */

/* Whether both exist and are one file, by whatever links. */
bool path_same_file(const char *a, const char *b);

/* Creates a folder and those above it, as mkdir -p does. */
bool path_create_folders(const char *path, Arena *arena);

#endif
