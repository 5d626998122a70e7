#include "spec/stored.h"

#include "io/path.h"
#include "io/read.h"
#include "linalg/entry.h"
#include "spec/stored_legends.h"

#include <string.h>

typedef struct {
    const char *folder;
    const char *mat;      /* the path of the one file that holds them all, or NULL */
    Contents contents;    /* of that file */
    Format format;        /* else, of the file that each has */
    const cJSON *legends; /* if those files are tables */
    Warnings warnings;
} Store;

static const char *own_file(const char *folder, const char *name, Format format, Arena *arena) {
    const char *file = arena_format(arena, "%s.%s", name, format_name(format));
    return file ? path_join(folder, file, arena) : NULL;
}

/* A user may have put a converted copy beside a variable, but hardly beside the last output. */
static bool find_format(const Outputs *wanted, Arena *arena, Store *store) {
    for (Index k = wanted->count - 1; k >= 0; k--)
        for (store->format = 0; store->format < FORMAT_COUNT; store->format++) {
            const char *path = own_file(store->folder, wanted->items[k].name, store->format, arena);
            if (!path || path_exists(path))
                return path != NULL;
        }
    store->format = FORMAT_MAT;
    return true;
}

static bool open_store(const char *folder, const Outputs *wanted, Arena *arena, Store *store) {
    if (!path_is_folder(folder))
        return fail_input(arena->error, "%s: no such folder; give one that falc solve wrote",
                          folder);
    *store = (Store){.folder = folder, .warnings.arena = arena};
    const char *mat = path_join(folder, SOLUTION_FILE, arena);
    if (!mat)
        return false;
    if (!path_exists(mat))
        return find_format(wanted, arena, store) &&
               (store->format != FORMAT_CSV || stored_legends_read(folder, arena, &store->legends));
    store->mat = mat;
    return read_contents(&(DataSource){.path = mat}, arena, &store->warnings, &store->contents);
}

/* Leaves source->path NULL if the store does not have it. */
static bool locate(const Store *store, const char *name, Arena *arena, DataSource *source) {
    *source = (DataSource){0};
    for (Index k = 0; k < store->contents.count; k++)
        if (strcmp(store->contents.entries[k].name, name) == 0)
            *source = (DataSource){.path = store->mat, .variable = name};
    if (store->mat)
        return true;
    const char *path = own_file(store->folder, name, store->format, arena);
    if (path && path_exists(path))
        *source =
            (DataSource){.path = path, .label_columns = stored_label_columns(store->legends, name)};
    return path != NULL;
}

bool stored_read(const char *folder, Arena *arena, Outputs *outputs) {
    Store store;
    if (!open_store(folder, outputs, arena, &store))
        return false;
    Index found = 0;
    for (Index k = 0; k < outputs->count; k++) {
        NamedMatrix wanted = outputs->items[k];
        DataSource source;
        Array array;
        if (!locate(&store, wanted.name, arena, &source))
            return false;
        if (!source.path)
            continue;
        if (!read_array(&source, arena, &store.warnings, &array) ||
            (!wanted.matrix.positions && !matrix_make_dense(&array.matrix, arena)))
            return false;
        outputs->items[found++] = (NamedMatrix){wanted.name, array.matrix};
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
