/* falc generate: a seeded instance with a known answer. */
#include "problem/generate.h"
#include "cli/command.h"
#include "cli/messages.h"
#include "io/hash.h"
#include "io/path.h"
#include "io/text.h"
#include "io/write.h"

#include <math.h>
#include <string.h>

enum { OUTPUT, SEED, ROWS, COLS, RANK, DENSITY, NOISE, COMPLEX, QUIET };

static const Option OPTIONS[] = {
    [OUTPUT] = {'o', "output", "DIR", "the folder to write to; required"},
    [SEED] = {0, "seed", "N", "of the random numbers (0)"},
    [ROWS] = {0, "rows", "N", "rows of the data; for hankel, its samples"},
    [COLS] = {0, "cols", "N", "columns of the data"},
    [RANK] = {0, "rank", "N", "rank of the truth; for hankel, the system's order"},
    [DENSITY] = {0, "density", "SHARE", "share of entries corrupted, observed or nonzero"},
    [NOISE] = {0, "noise", "LEVEL", "size of the noise on each entry"},
    [COMPLEX] = {0, "complex", NULL, "make the data and the truth complex"},
    [QUIET] = OPTION_QUIET,
};

enum { DATA, TRUTH, PROBLEM, RECORD, FILES };

/* The record holds the hashes of the others as they were written: such a file can be made again,
 * so replacing it loses nothing. */
static const char *const NAMES[FILES] = {[DATA] = INSTANCE_DATA_FILE,
                                         [TRUTH] = INSTANCE_TRUTH_FILE,
                                         [PROBLEM] = "problem.json",
                                         [RECORD] = ".falc-generated"};

static bool read_recipe(const Arguments *arguments, Error *error, Recipe *recipe) {
    Index seed = 0;
    *recipe = (Recipe){
        .density = NAN, .noise = NAN, .is_complex = option_text(arguments, COMPLEX) != NULL};
    bool valid = option_integer(arguments, SEED, 0, MAX_OPTION_INTEGER, error, &seed) &&
                 option_integer(arguments, ROWS, 1, MAX_DIMENSION, error, &recipe->rows) &&
                 option_integer(arguments, COLS, 1, MAX_DIMENSION, error, &recipe->cols) &&
                 option_integer(arguments, RANK, 1, MAX_DIMENSION, error, &recipe->rank) &&
                 option_number(arguments, DENSITY, error, &recipe->density) &&
                 option_number(arguments, NOISE, error, &recipe->noise);
    recipe->seed = (uint64_t)seed;
    return valid;
}

static const char *record_line(const char *path, Arena *arena) {
    uint64_t hash = 0;
    if (!hash_file(path, arena, &hash))
        return NULL;
    return arena_format(arena, "%016" PRIx64 " %s\n", hash, path_name(path));
}

static bool check_replaceable(const char *const *paths, Arena *arena) {
    Text record = {.chars = ""};
    if (path_exists(paths[RECORD]) && !text_read(paths[RECORD], arena, &record))
        return false;
    for (int file = 0; file < RECORD; file++) {
        const char *line = path_exists(paths[file]) ? record_line(paths[file], arena) : "";
        if (!line)
            return false;
        if (!strstr(record.chars, line))
            return fail_input(arena->error,
                              "%s exists, and is not as 'falc generate' wrote it; remove it or "
                              "give -o another folder",
                              paths[file]);
    }
    return true;
}

static bool write_record(const char *const *paths, Arena *arena) {
    const char *record = "";
    for (int file = 0; record && file < RECORD; file++) {
        const char *line = record_line(paths[file], arena);
        record = line ? arena_format(arena, "%s%s", record, line) : NULL;
    }
    return record && write_text(paths[RECORD], record, arena);
}

/* Old files go first, and new ones if any fails: data and truth of two instances never meet. */
static bool write_instance(const Instance *instance, const char *const *paths, Arena *arena) {
    for (int file = 0; file < FILES; file++)
        remove(paths[file]);
    if (write_mat(paths[DATA], instance->data.items, instance->data.count, arena) &&
        write_mat(paths[TRUTH], instance->truth.items, instance->truth.count, arena) &&
        write_text(paths[PROBLEM], instance->problem, arena) && write_record(paths, arena))
        return true;
    for (int file = 0; file < FILES; file++)
        remove(paths[file]);
    return false;
}

static bool generate(const Arguments *arguments, Arena *arena) {
    const char *folder = option_text(arguments, OUTPUT), *paths[FILES];
    if (!folder)
        return fail_input(arena->error, "generate needs a folder to write to: add -o DIR");
    for (int file = 0; file < FILES; file++)
        paths[file] = path_join(folder, NAMES[file], arena);

    Recipe recipe;
    Instance instance;
    if (arena->exhausted || !read_recipe(arguments, arena->error, &recipe) ||
        !check_replaceable(paths, arena) ||
        !generate_instance(arguments->operands[0], recipe, arena, &instance) ||
        !path_create_folders(folder, arena) || !write_instance(&instance, paths, arena))
        return false;
    message_line("wrote %s, with its data and its truth", paths[PROBLEM]);
    return true;
}

static ExitCode run(const Arguments *arguments, Arena *arena) {
    return generate(arguments, arena) ? EXIT_OK : report_failure(arena->error);
}

const Command COMMAND_GENERATE = {
    .name = "generate",
    .operand = "TYPE",
    .summary = "make a seeded instance with a known answer",
    .description = "Write DIR/problem.json, its data and its truth. TYPE is bp, pcp, spcp, "
                   "completion or hankel; falc(1) lists the defaults of each. A file is replaced "
                   "only if this command wrote it and it has not changed since.",
    .options = OPTIONS,
    .option_count = COUNT_OF(OPTIONS),
    .uses_blas = true,
    .run = run,
};
