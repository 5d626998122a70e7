/* A result folder that appears whole or not at all. Its files are written out of sight, and
 * folder_commit puts them in place in one step. Files that the user added to an earlier result
 * move into the new one. */
#ifndef FALC_IO_FOLDER_H
#define FALC_IO_FOLDER_H

#include "io/write.h"

typedef struct Folder Folder;

typedef struct {
    const char *path;          /* missing folders above it are created */
    const char *const *inputs; /* files that it must not hold; a warm start is not one */
    Index input_count;
    bool sync_later; /* do not wait for the disk: the caller ends with folder_sync */
} FolderRequest;

/* Call before the work: it fails unless the path can be written and is absent, an empty folder
 * or an earlier result. Freeing the arena discards a folder that was not committed. */
Folder *folder_begin(const FolderRequest *request, Arena *arena);

/* A `name` below may lie in a subfolder: "2/result.json". Errors go to the folder's arena. */

bool folder_write_text(Folder *folder, const char *name, const char *text);

/* In the format of the name's extension; only a .mat takes more than one matrix. */
bool folder_write_matrices(Folder *folder, const char *name, const NamedMatrix *variables,
                           Index count);

/* A file to write bit by bit, until the next call or the commit. Those close it, and fail if a
 * write did. */
FILE *folder_open(Folder *folder, const char *name);

/* The results that are later committed into its subfolders 1, 2, ... will be replaced with it. */
bool folder_adopt_numbered(Folder *folder);

bool folder_commit(Folder *folder);

/* Waits until the file system that holds `path` has stored everything. */
bool folder_sync(const char *path, Error *error);

/* Whether folder_commit made this folder. */
bool folder_is_result(const char *path);

#endif
