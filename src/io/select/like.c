#include "io/select/like.h"

#include "io/select/picks.h"

Index like_find_column(const Dictionary *columns, const char *name, const char **level,
                       Arena *scratch) {
    Index code = dictionary_find(columns, name);
    *level = NULL;
    for (const char *sign = name; code == NONE && (sign = strchr(sign, '=')); *level = ++sign) {
        char *column = arena_format(scratch, "%.*s", (int)(sign - name), name);
        code = column ? dictionary_find(columns, column) : NONE;
        arena_release(scratch, column);
    }
    return code;
}

static const char *before_level(const char *name, Arena *arena) {
    return arena_format(arena, "%.*s", (int)strcspn(name, "="), name);
}

bool like_guess_picks(const Labels *like, Arena *scratch, Picks *picks) {
    Pick *items = ARENA_NEW(scratch, Pick, like->count);
    *picks = (Picks){items, 0};
    for (Index k = 0; items && k < like->count; k++) {
        const char *name = before_level(like->names[k], scratch);
        if (name && (picks->count == 0 || strcmp(name, items[picks->count - 1].text) != 0))
            items[picks->count++].text = name;
    }
    return !scratch->exhausted;
}

static bool has_categories(const Labels *like) {
    for (Index k = 0; k < like->count; k++)
        if (strchr(like->names[k], '='))
            return true;
    return false;
}

/* A column that the data lacks is picked all the same, and is then refused by name. */
static bool pick_columns(Reader *reader, const Labels *like, const Dictionary *known) {
    Arena *scratch = reader->scratch;
    Pick *columns = ARENA_NEW(scratch, Pick, like->count),
         *categories = ARENA_NEW(scratch, Pick, like->count);
    Dictionary picked = {.pool.arena = scratch};
    Index category_count = 0;
    for (Index k = 0; columns && categories && k < like->count; k++) {
        const char *level, *name = like->names[k];
        Index before = picked.count;
        if (like_find_column(known, name, &level, scratch) == NONE)
            name = before_level(name, scratch);
        else if (level)
            name = arena_format(scratch, "%.*s", (int)(level - 1 - name), name);
        if (!name || dictionary_add(&picked, name, strlen(name)) == NONE)
            return false;
        if (picked.count > before)
            columns[before].text = name;
        if (picked.count > before && level)
            categories[category_count++].text = name;
    }
    reader->selection.columns = (Picks){columns, picked.count};
    reader->selection.categories = (Picks){categories, category_count};
    reader->selection.except = (Picks){0};
    reader->like = like;
    return !scratch->exhausted;
}

bool like_select(Reader *reader, const Labels *names) {
    const Labels *like = reader->source->like;
    Picks picks;
    if (!like || reader->selection.triplets.items)
        return true;
    if (!like_guess_picks(like, reader->scratch, &picks))
        return false;
    if (!names && (!has_categories(like) || picks_last_number(picks) == NONE))
        return true;
    Dictionary known = {.pool.arena = reader->scratch};
    for (Index j = 0; names && j < names->count; j++)
        if (dictionary_add(&known, names->names[j], strlen(names->names[j])) == NONE)
            return false;
    return pick_columns(reader, like, &known);
}
