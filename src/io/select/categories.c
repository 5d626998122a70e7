/* A column of categories becomes a 0/1 column for each of its levels but the first, the baseline.
 */
#include "io/select/coded.h"
#include "io/select/like.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>

/* One of the chosen columns. */
typedef struct {
    const char *name;
    const Labels *levels; /* NULL for numbers */
    /* The rows of level k are rows[starts[k]] up to rows[starts[k + 1]]. Those where the category
     * is missing come last, as one more level. */
    Index *starts, *rows;
} ChosenColumn;

/* A column of the outcome: a chosen one, or one of its levels. A level that only the earlier fit
 * had is NONE. */
typedef struct {
    Index column, level;
} Origin;

typedef struct {
    Reader *reader;
    const Matrix *codes;
    ChosenColumn *columns;
    Origin *origins;
    const Labels *names;
} Expansion;

static Index level_at(const Expansion *e, Index row, Index column) {
    double code =
        e->codes->values[(row + column * e->codes->shape.rows) * shape_parts(e->codes->shape)];
    return isnan(code) ? e->columns[column].levels->count : (Index)code;
}

/* A counting sort. */
static bool group_rows(Expansion *e, Index j) {
    ChosenColumn *column = &e->columns[j];
    Index rows = e->codes->shape.rows, levels = column->levels->count;
    Index *starts = column->starts = ARENA_NEW(e->reader->scratch, Index, levels + 3);
    if (!starts || !(column->rows = ARENA_NEW(e->reader->scratch, Index, rows)))
        return false;
    for (Index i = 0; i < rows; i++)
        starts[level_at(e, i, j) + 2]++;
    for (Index k = 2; k < levels + 3; k++)
        starts[k] += starts[k - 1];
    for (Index i = 0; i < rows; i++)
        column->rows[starts[level_at(e, i, j) + 1]++] = i;
    return true;
}

/* In lower case, and without the spaces, underscores and hyphens that stand between words. */
static size_t fold_spelling(char *word) {
    size_t length = 0;
    for (const char *c = word; *c; c++)
        if (length == 0 || !strchr(" _-", *c) || !(isalpha((unsigned char)c[1]) || c[1] == ' '))
            word[length++] = (char)tolower((unsigned char)*c);
    return length;
}

static bool warn_of_spellings(Reader *reader, const ChosenColumn *column) {
    const char *const *levels = column->levels->names;
    Dictionary folded = {.pool.arena = reader->scratch};
    for (Index k = 0; k < column->levels->count; k++) {
        char *word = pool_copy(&folded.pool, levels[k], strlen(levels[k]));
        Index code = word ? dictionary_add(&folded, word, fold_spelling(word)) : NONE;
        if (code != k)
            return code != NONE &&
                   reader_warn(reader,
                               "column '%s' has both '%s' and '%s' as levels; if they are one, "
                               "spell them alike",
                               text_excerpt_of(column->name).text,
                               text_excerpt_of(levels[code]).text, text_excerpt_of(levels[k]).text);
    }
    return true;
}

static bool settle_columns(Expansion *e, const ColumnChoice *choice, Arena *arena, Array *array) {
    const Labels *given = array->legend.columns;
    for (Index j = 0; j < array->matrix.shape.cols; j++) {
        ChosenColumn *column = &e->columns[j];
        column->name = given ? given->names[j]
                             : arena_format(arena, "%" PRI_INDEX,
                                            choice->places.at[j] - choice->unnumbered + 1);
        if (!column->name)
            return false;
        if (!choice->words[j])
            continue;
        column->levels =
            coded_settle(choice->words[j], ORDER_OF_BYTES, e->reader->scratch, &array->matrix, j);
        if (!column->levels || !group_rows(e, j) || !warn_of_spellings(e->reader, column))
            return false;
    }
    return true;
}

static const char *name_level(const ChosenColumn *column, Index level, WordPool *pool) {
    char *spelled = arena_format(pool->arena, "%s=%s", column->name, column->levels->names[level]);
    const char *name = spelled ? pool_copy(pool, spelled, strlen(spelled)) : NULL;
    arena_release(pool->arena, spelled);
    return name;
}

static bool lay_out_afresh(Expansion *e, Arena *arena) {
    Index chosen = e->codes->shape.cols, room = 0, count = 0, categories = 0;
    for (Index j = 0; j < chosen; j++)
        room += e->columns[j].levels ? e->columns[j].levels->count : 1;
    Labels *names = labels_create(room, NULL, arena),
           *baselines = labels_create(chosen, NULL, arena);
    if (!names || !baselines || !(e->origins = ARENA_NEW(e->reader->scratch, Origin, room)))
        return false;
    WordPool pool = {.arena = arena};
    for (Index j = 0; j < chosen; j++) {
        const ChosenColumn *column = &e->columns[j];
        if (column->levels && column->levels->count > 0)
            baselines->names[categories++] = name_level(column, 0, &pool);
        for (Index level = 1; level < (column->levels ? column->levels->count : 2); level++) {
            names->names[count] = column->levels ? name_level(column, level, &pool) : column->name;
            e->origins[count++] = (Origin){j, level};
        }
    }
    baselines->count = categories;
    *names = (Labels){count, names->names, .baselines = baselines};
    e->names = names;
    return !arena->exhausted;
}

static int by_bytes(const void *word, const void *level) {
    return strcmp(word, *(const char *const *)level);
}

static Index find_level(const Labels *levels, const char *word) {
    const char **found = (const char **)bsearch(
        word, (const void *)levels->names, (size_t)levels->count, sizeof *levels->names, by_bytes);
    return found ? found - levels->names : NONE;
}

static bool is_baseline(const Labels *baselines, const char *name) {
    for (Index k = 0; k < baselines->count; k++)
        if (strcmp(baselines->names[k], name) == 0)
            return true;
    return false;
}

/* Every level must have a column or be the baseline. Older results do not say which that is, so
 * there any one level may be. */
static bool check_levels(const Expansion *e, Index j) {
    const ChosenColumn *column = &e->columns[j];
    const Labels *baselines = e->names->baselines;
    WordPool pool = {.arena = e->reader->scratch};
    bool *has_column = ARENA_NEW(pool.arena, bool, column->levels->count);
    for (Index k = 0; has_column && k < e->names->count; k++)
        if (e->origins[k].column == j && e->origins[k].level != NONE)
            has_column[e->origins[k].level] = true;
    for (Index level = 0, strangers = 0; has_column && level < column->levels->count; level++) {
        const char *name = has_column[level] ? NULL : name_level(column, level, &pool);
        if (name && (baselines ? !is_baseline(baselines, name) : strangers++ > 0))
            return reader_fail(e->reader,
                               "row %" PRI_INDEX
                               ": the fit never saw the level '%s' of column '%s'; "
                               "use one of its levels, or fit again with this one",
                               column->rows[column->starts[level]] + 1,
                               text_excerpt_of(column->levels->names[level]).text,
                               text_excerpt_of(column->name).text);
    }
    return !pool.arena->exhausted;
}

static bool lay_out_like(Expansion *e, const Labels *like) {
    Arena *scratch = e->reader->scratch;
    Dictionary chosen = {.pool.arena = scratch};
    e->names = like;
    e->origins = ARENA_NEW(scratch, Origin, like->count);
    for (Index j = 0; j < e->codes->shape.cols; j++)
        dictionary_add(&chosen, e->columns[j].name, strlen(e->columns[j].name));
    for (Index k = 0; !scratch->exhausted && k < like->count; k++) {
        const char *level;
        Index j = like_find_column(&chosen, like->names[k], &level, scratch);
        if (j == NONE || !level != !e->columns[j].levels)
            return reader_fail(e->reader, "no column is named '%s'",
                               text_excerpt_of(like->names[k]).text);
        e->origins[k] = (Origin){j, level ? find_level(e->columns[j].levels, level) : NONE};
    }
    for (Index j = 0; !scratch->exhausted && j < e->codes->shape.cols; j++)
        if (e->columns[j].levels && !check_levels(e, j))
            return false;
    return !scratch->exhausted;
}

/* Without values, the matrix only counts. */
static void put(Matrix *to, Index position, const double *entry, Index *stored) {
    if (to->positions)
        to->positions[*stored] = position;
    if (to->values)
        entry_copy(shape_parts(to->shape), entry, 0, to->values,
                   to->positions ? *stored : position);
    ++*stored;
}

/* 1 in the rows of the level, and NaN where the category is missing, in the order of the rows. */
static void put_indicator(const ChosenColumn *column, Index level, Index top, Matrix *to,
                          Index *stored) {
    static const double one[2] = {1}, unknown[2] = {NAN};
    const Index *starts = column->starts, *rows = column->rows;
    Index a = level == NONE ? 0 : starts[level], a_end = level == NONE ? 0 : starts[level + 1];
    Index b = starts[column->levels->count], b_end = starts[column->levels->count + 1];
    while (a < a_end || b < b_end)
        if (b == b_end || (a < a_end && rows[a] < rows[b]))
            put(to, top + rows[a++], one, stored);
        else
            put(to, top + rows[b++], unknown, stored);
}

/* Returns the number of entries that are not zero. */
static Index fill(const Expansion *e, Matrix *to) {
    Index rows = to->shape.rows, parts = shape_parts(to->shape), stored = 0;
    for (Index k = 0; k < to->shape.cols; k++) {
        Origin origin = e->origins[k];
        const ChosenColumn *column = &e->columns[origin.column];
        const double *numbers = e->codes->values + origin.column * rows * parts;
        if (column->levels)
            put_indicator(column, origin.level, k * rows, to, &stored);
        for (Index i = 0; !column->levels && i < rows; i++)
            if (!entry_is_zero(parts, numbers, i))
                put(to, i + k * rows, numbers + i * parts, &stored);
    }
    return stored;
}

bool categories_decode(Reader *reader, const ColumnChoice *choice, Arena *arena, Array *array) {
    Expansion e = {reader, &array->matrix,
                   ARENA_NEW(reader->scratch, ChosenColumn, array->matrix.shape.cols)};
    if (!e.columns || !settle_columns(&e, choice, arena, array) ||
        !(reader->like ? lay_out_like(&e, reader->like) : lay_out_afresh(&e, arena)))
        return false;
    Shape shape = shape_resized(array->matrix.shape, array->matrix.shape.rows, e.names->count);
    Matrix expanded = {.shape = shape};
    if (!reader_check_shape(reader, shape))
        return false;
    /* It is sparse where that takes less room: a stored entry has a position beside its value. */
    Index stored = fill(&e, &expanded);
    if (2 * stored < shape_size(shape) ? !matrix_create_sparse(shape, stored, arena, &expanded)
                                       : !matrix_create(shape, arena, &expanded))
        return false;
    fill(&e, &expanded);
    array_replace(array, expanded, arena);
    array->legend.columns = e.names;
    return true;
}
