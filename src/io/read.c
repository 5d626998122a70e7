#include "io/read.h"

#include "io/frames.h"
#include "io/path.h"
#include "io/read/choose.h"
#include "io/read/detect.h"
#include "io/select/select.h"
#include "io/table/table.h"
#include "io/video/video.h"

#include <math.h>

static const char *find_file(const char *name, const char *folder, Arena *arena) {
    return strcmp(name, "-") == 0 ? "-" : path_resolve(folder, name, arena);
}

/* A colon may also be part of a file's name or a column's, or follow a Windows drive. It is the
 * first that a file's name comes before; or else the last, unless a folder follows. */
static const char *find_colon(const char *text, const char *folder, Arena *arena) {
    for (const char *colon = text; (colon = strchr(colon, ':')); colon++) {
        const char *name = arena_format(arena, "%.*s", (int)(colon - text), text);
        const char *path = name && *name ? find_file(name, folder, arena) : NULL;
        if (path && (path_exists(path) || strcmp(path, "-") == 0) && !path_is_folder(path))
            return colon;
    }
    const char *last = strrchr(text, ':');
    return last && !strpbrk(last, "/\\") ? last : NULL;
}

bool source_parse(const char *text, const char *folder, Arena *arena, DataSource *source) {
    source->variable = NULL;
    if (!(source->path = find_file(text, folder, arena)))
        return false;
    const char *colon = path_exists(source->path) ? NULL : find_colon(text, folder, arena);
    if (!colon)
        return !arena->exhausted;
    const char *file = arena_format(arena, "%.*s", (int)(colon - text), text);
    const char *variable = text_skip_blanks(colon + 1);
    source->variable = *variable ? variable : NULL;
    return file && (source->path = find_file(file, folder, arena));
}

static bool scan(Reader *reader) {
    Paths files;
    if (path_is_pattern(reader->source->path))
        return path_expand(reader->source->path, reader->scratch, &files) &&
               video_scan_files(reader, files);
    if (frames_are_numbered(reader->source->path) && !path_exists(reader->source->path))
        return reader_fail(reader,
                           "no such file; to read numbered pictures, write * for the number");
    Bytes bytes;
    reader->is_plain_file =
        strcmp(reader->source->path, "-") != 0 && path_is_file(reader->source->path);
    return bytes_read(reader->source->path, reader->scratch, &bytes) &&
           detect_and_scan(reader, bytes);
}

static bool load(Reader *reader, const FileVariable *variable, Arena *arena, Array *array) {
    const char *name = variable->entry.name;
    return reader_load(reader, variable, arena, array) ||
           (name[0] && fail_at(arena->error, "%s", name));
}

static bool finish(Reader *reader, bool ok) {
    arena_free(reader->scratch);
    return ok || fail_at(reader->scratch->error, "%s", bytes_origin(reader->source->path));
}

bool read_array(const DataSource *source, Arena *arena, Warnings *warnings, Array *array) {
    Arena scratch = arena_create(arena->error);
    Reader reader = {source, source->selection, &scratch, warnings};
    const FileVariable *variable = scan(&reader) ? choose_matrix(&reader) : NULL;
    return finish(&reader, variable && load(&reader, variable, arena, array));
}

bool read_variables(const char *path, const Dictionary *names, Arena *arena, Warnings *warnings,
                    Array *arrays) {
    Arena scratch = arena_create(arena->error);
    Reader reader = {&(DataSource){.path = path}, .scratch = &scratch, warnings};
    bool ok = scan(&reader);
    for (const FileVariable *v = reader.first; ok && v; v = v->next) {
        Index code = v->load ? dictionary_find(names, v->entry.name) : NONE;
        ok = code == NONE || load(&reader, v, arena, &arrays[code]);
    }
    return finish(&reader, ok);
}

bool read_select(const DataSource *source, Arena *arena, Warnings *warnings, Array *array) {
    Arena scratch = arena_create(arena->error);
    Reader reader = {source, source->selection, &scratch, warnings};
    return finish(&reader, select_apply(&reader, false, arena, array));
}

void contents_describe(const Array *array, ContentsEntry *entry) {
    const Matrix *matrix = &array->matrix;
    entry->axes = array->axes;
    entry->complex = matrix->shape.is_complex;
    entry->sparse = matrix->positions != NULL;
    entry->readable = true;
    entry->stored = matrix->count;
    for (Index k = 0; k < matrix->count; k++)
        entry->missing += isnan(matrix->values[k * shape_parts(matrix->shape)]) != 0;
}

static bool count_entries(Reader *reader, const FileVariable *variable, ContentsEntry *entry) {
    Arena arena = arena_create(reader->scratch->error);
    Array array;
    bool ok = load(reader, variable, &arena, &array);
    if (ok)
        contents_describe(&array, entry);
    arena_free(&arena);
    return ok;
}

static bool describe(Reader *reader, const FileVariable *variable, Arena *arena,
                     ContentsEntry *entry) {
    *entry = variable->entry;
    return (entry->name = arena_format(arena, "%s", entry->name)) &&
           (entry->class_name = arena_format(arena, "%s", entry->class_name)) &&
           (!variable->load || count_entries(reader, variable, entry));
}

static bool list(Reader *reader, Arena *arena, Contents *contents) {
    const FileVariable *first = reader->first;
    bool is_whole = selection_is_blank(&reader->selection);
    if ((!is_whole || reader->source->variable) &&
        !(first = is_whole ? choose_named(reader) : choose_matrix(reader)))
        return false;
    if (first && first->is_table && selection_is_blank(&reader->selection)) {
        if (!table_list_columns(reader, first, arena, contents))
            return false;
        if (contents->count > 0)
            return true;
    }
    int least_depth = !is_whole || reader->source->variable ? first->depth + 1 : 0;
    Index count = 0;
    for (const FileVariable *v = first; v && (v == first || v->depth >= least_depth); v = v->next)
        count++;
    *contents = (Contents){ARENA_NEW(arena, ContentsEntry, count), count};
    bool ok = contents->entries != NULL;
    for (Index i = 0; ok && i < count; i++, first = first->next)
        ok = describe(reader, first, arena, &contents->entries[i]);
    return ok;
}

bool read_contents(const DataSource *source, Arena *arena, Warnings *warnings, Contents *contents) {
    Arena scratch = arena_create(arena->error);
    Reader reader = {source, source->selection, &scratch, warnings};
    return finish(&reader, scan(&reader) && list(&reader, arena, contents));
}
