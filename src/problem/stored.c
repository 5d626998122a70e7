#include "problem/stored.h"

#include "io/path.h"
#include "io/read.h"
#include "linalg/entry.h"
#include "problem/stored_legends.h"

#include <string.h>

static const char *own_file(const char *folder, const char *name, Format format, Arena *arena) {
    const char *file = arena_format(arena, "%s.%s", name, format_name(format));
    return file ? path_join(folder, file, arena) : NULL;
}

/* A user may have put a converted copy beside a variable, but hardly beside the last output. */
static Format find_format(const char *folder, const Outputs *wanted, Arena *arena) {
    for (Index k = wanted->count - 1; k >= 0; k--)
        for (Format format = 0; format < FORMAT_COUNT; format++) {
            const char *path = own_file(folder, wanted->items[k].name, format, arena);
            if (path && path_exists(path))
                return format;
        }
    return FORMAT_MAT;
}

/* In these two, arrays[k] is for the output k, and stays zeroed if that is not stored. */

static bool read_own_files(const char *folder, const Outputs *wanted, Arena *arena, Array *arrays) {
    Format format = find_format(folder, wanted, arena);
    const cJSON *legends = NULL;
    if (format == FORMAT_CSV && !stored_legends_read(folder, arena, &legends))
        return false;
    for (Index k = 0; k < wanted->count; k++) {
        const char *name = wanted->items[k].name;
        DataSource source = {.path = own_file(folder, name, format, arena),
                             .label_columns = stored_label_columns(legends, name)};
        if (!source.path || (path_exists(source.path) &&
                             !read_array(&source, arena, &(Warnings){.arena = arena}, &arrays[k])))
            return false;
    }
    return true;
}

static bool read_one_file(const char *path, const Outputs *wanted, Arena *arena, Array *arrays) {
    Dictionary names = {.pool.arena = arena};
    for (const NamedMatrix *item = wanted->items; item < wanted->items + wanted->count; item++)
        if (dictionary_add(&names, item->name, strlen(item->name)) == NONE)
            return false;
    return read_variables(path, &names, arena, &(Warnings){.arena = arena}, arrays);
}

bool stored_read(const char *folder, Arena *arena, Outputs *outputs) {
    if (!path_is_folder(folder))
        return fail_input(arena->error, "%s: no such folder; give one that falc solve wrote",
                          folder);
    const char *mat = path_join(folder, SOLUTION_FILE, arena);
    Array *arrays = ARENA_NEW(arena, Array, outputs->count);
    if (!mat || !arrays ||
        !(path_exists(mat) ? read_one_file(mat, outputs, arena, arrays)
                           : read_own_files(folder, outputs, arena, arrays)))
        return false;
    Index found = 0;
    for (Index k = 0; k < outputs->count; k++) {
        NamedMatrix wanted = outputs->items[k];
        if (arrays[k].axes.count == 0)
            continue;
        if (!wanted.matrix.positions && !matrix_make_dense(&arrays[k].matrix, arena))
            return false;
        outputs->items[found++] = (NamedMatrix){wanted.name, arrays[k].matrix};
    }
    outputs->count = found;
    return true;
}

bool stored_read_array(const char *folder, Format format, const char *name, bool with_legend,
                       Arena *arena, Array *array) {
    const cJSON *legends = NULL;
    if ((with_legend || format == FORMAT_CSV) && !stored_legends_read(folder, arena, &legends))
        return false;
    DataSource source = {.path = format == FORMAT_MAT ? path_join(folder, SOLUTION_FILE, arena)
                                                      : own_file(folder, name, format, arena),
                         .variable = format == FORMAT_MAT ? name : NULL,
                         .label_columns = stored_label_columns(legends, name)};
    Legend legend;
    if (!source.path || !read_array(&source, arena, &(Warnings){.arena = arena}, array) ||
        !stored_legend(with_legend ? legends : NULL, name, arena, &legend))
        return false;
    array->legend = legend_fitted(legend, array->matrix.shape);
    return true;
}

bool stored_is_listed(const StoredResult *result, const char *name) {
    const cJSON *listed;
    cJSON_ArrayForEach (listed, json_member(result->summary, "variables"))
        if (cJSON_IsString(listed) && strcmp(listed->valuestring, name) == 0)
            return true;
    return false;
}

const cJSON *stored_figure(const StoredResult *result, const char *name) {
    const char *dot = strchr(name, '.');
    if (!dot)
        return json_member(result->summary, name);
    char object[32];
    snprintf(object, sizeof object, "%.*s", (int)(dot - name), name);
    return json_member(json_member(result->summary, object), dot + 1);
}
