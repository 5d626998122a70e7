#include "io/read/choose.h"

#include "io/path.h"

#include <stdio.h>

enum { MAX_LISTED = 12 };

typedef struct {
    const FileVariable *largest;
    Index count;
    char names[MAX_LISTED * (sizeof(Excerpt) + 2) + 32];
} Candidates;

static void candidates_add(Candidates *list, const FileVariable *variable) {
    const char *name = variable->entry.name;
    size_t used = strlen(list->names);
    if (list->count <= MAX_LISTED)
        snprintf(list->names + used, sizeof list->names - used, "%s%s", list->count ? ", " : "",
                 list->count < MAX_LISTED ? text_excerpt_of(name).text : "...");
    if (list->count++ == 0 ||
        axes_size(&variable->entry.axes) > axes_size(&list->largest->entry.axes))
        list->largest = variable;
}

/* The numeric variables from `first` on, while their depth is at least `from`, and at most `to`. */
static Candidates numeric(const FileVariable *first, int from, int to) {
    Candidates list = {0};
    for (const FileVariable *v = first; v && v->depth >= from; v = v->next)
        if (v->load && v->depth <= to)
            candidates_add(&list, v);
    return list;
}

/* s(1).f is s.f where s is a single struct. */
static bool is_named(const FileVariable *variable, const char *typed) {
    const char *name = variable->entry.name;
    for (;; name++, typed++) {
        if (*name == '.' && strncmp(typed, "(1).", 4) == 0)
            typed += 3;
        if (*name != *typed || !*name)
            return *name == *typed;
    }
}

/* As in MATLAB, a variable appended to a file replaces an earlier one of its name. */
static const FileVariable *find(const Reader *reader, const char *name) {
    const FileVariable *found = NULL;
    for (const FileVariable *v = reader->first; v; v = v->next)
        if (is_named(v, name))
            found = v;
    return found;
}

static bool choose_column(Reader *reader, const char *name) {
    Pick *pick = ARENA_NEW(reader->scratch, Pick, 1);
    if (reader->selection.columns.items)
        return reader_fail(reader, "'%s' and \"columns\" both choose columns; keep one", name);
    if (pick)
        pick->text = name;
    reader->selection.columns = (Picks){pick, 1};
    return pick != NULL;
}

const FileVariable *choose_named(Reader *reader) {
    const char *name = reader->source->variable;
    if (reader->first && reader->first->is_table)
        return choose_column(reader, name) ? reader->first : NULL;
    const FileVariable *found = find(reader, name);
    if (found)
        return found;
    Error *error = reader->scratch->error;
    Candidates all = numeric(reader->first, 0, MAX_NESTING);
    if (reader->first && !reader->first->entry.name[0])
        error_set(error, ERROR_INPUT, "this format has no named variables; leave out ':%s'", name);
    else
        error_set(error, ERROR_INPUT, "no variable '%s'; its numeric ones are: %s", name,
                  all.count ? all.names : "none");
    return NULL;
}

static const FileVariable *choose_unnamed(Reader *reader) {
    const FileVariable *keyed = reader->source->key ? find(reader, reader->source->key) : NULL;
    if (keyed)
        return keyed;
    Candidates list = numeric(reader->first, 0, 0);
    if (list.count == 0)
        list = numeric(reader->first, 0, MAX_NESTING);
    if (list.count == 1)
        return list.largest;
    Error *error = reader->scratch->error;
    if (list.count == 0)
        error_set(error, ERROR_INPUT, "it holds no numeric variable; see 'falc info'");
    else
        error_set(error, ERROR_INPUT, "it holds several variables (%s); name one, as in %s:%s",
                  list.names, path_name(reader->source->path), list.largest->entry.name);
    return NULL;
}

static bool check_numeric(Reader *reader, const FileVariable *variable) {
    const ContentsEntry *entry = &variable->entry;
    if (variable->load)
        return true;
    Candidates inside = numeric(variable->next, variable->depth + 1, MAX_NESTING);
    if (inside.count)
        return reader_fail(reader, "%s is a %s; name a matrix in it: %s", entry->name,
                           entry->class_name, inside.names);
    return reader_fail(reader, "%s is of class %s, not numeric; save it as a matrix of doubles",
                       entry->name, entry->class_name);
}

const FileVariable *choose_matrix(Reader *reader) {
    const FileVariable *chosen =
        reader->source->variable ? choose_named(reader) : choose_unnamed(reader);
    return chosen && check_numeric(reader, chosen) ? chosen : NULL;
}

bool choose_may_need(const Reader *reader, const char *name) {
    const char *wanted = reader->source->variable;
    return !wanted || strncmp(wanted, name, strlen(name)) == 0;
}
