/* A problem as the command line names it: a file, or "-" for stdin, and the --set options. */
#ifndef FALC_CLI_PROBLEM_FILE_H
#define FALC_CLI_PROBLEM_FILE_H

#include "cli/command.h"
#include "problem/document.h"

#define OPTION_SET                                                                                 \
    { 0, "set", "KEY=VALUE", "override a key of the problem; dotted for a nested one" }

/* Appends the values given to the option in that row. */
bool overrides_collect(const Arguments *arguments, Index option, Arena *arena, Strings *overrides);

/* Appends one, which may be NULL after a failure. */
bool overrides_add(Strings *overrides, const char *override, Arena *arena);

bool problem_file_read(const char *path, Strings overrides, Arena *arena, Document *document);

/* What a result recalls of its solve: the problem file, which is "-" for stdin, and the overrides,
 * which are appended. */
bool problem_file_recall(const char *result, Arena *arena, const char **path, Strings *overrides);

#endif
