#include "problem/alignment.h"

#include "io/hash.h"
#include "io/text.h"
#include "problem/data.h"

typedef struct {
    const DataFile *file;
    const char *noun;
    const Labels *labels;
} NamedAxis;

/* A list of entries is matched by its ids. */
static Index list_axes(const ProblemTree *tree, NamedAxis *axes) {
    Index count = 0;
    for (const DataFile *file = tree->files; file; file = file->next) {
        Legend legend = file->source.as_list ? (Legend){0} : file->array.legend;
        if (legend.columns)
            axes[count++] = (NamedAxis){file, "column", legend.columns};
        if (legend.rows)
            axes[count++] = (NamedAxis){file, "row", legend.rows};
    }
    return count;
}

static uint64_t hash_in_any_order(const Labels *labels) {
    uint64_t sum = 0;
    for (Index k = 0; k < labels->count; k++)
        sum += hash_bytes(0, labels->names[k], strlen(labels->names[k]));
    return sum;
}

static bool compare(NamedAxis a, NamedAxis b, Warnings *warnings) {
    for (Index k = 0; k < index_min(a.labels->count, b.labels->count); k++)
        if (strcmp(a.labels->names[k], b.labels->names[k]) != 0)
            return warnings_add(
                warnings,
                "%s %" PRI_INDEX " of %s is '%s', but %s %" PRI_INDEX " of %s is '%s'; data is "
                "paired by place and not by name, so sort both alike",
                a.noun, k + 1, a.file->source.key, text_excerpt_of(a.labels->names[k]).text, b.noun,
                k + 1, b.file->source.key, text_excerpt_of(b.labels->names[k]).text);
    return true;
}

static bool compare_all(const ProblemTree *tree, Arena *scratch, Warnings *warnings) {
    Index files = 0;
    for (const DataFile *file = tree->files; file; file = file->next)
        files++;
    NamedAxis *axes = ARENA_NEW(scratch, NamedAxis, 2 * files);
    NamedAxis *firsts = ARENA_NEW(scratch, NamedAxis, 2 * files); /* by the code of their names */
    Dictionary sets = {.pool.arena = scratch};
    if (!axes || !firsts)
        return false;
    for (Index k = list_axes(tree, axes) - 1; k >= 0; k--) {
        const char *hash = arena_format(scratch, "%" PRIx64, hash_in_any_order(axes[k].labels));
        Index code = hash ? dictionary_add(&sets, hash, strlen(hash)) : NONE;
        if (code == NONE)
            return false;
        if (!firsts[code].file)
            firsts[code] = axes[k];
        else if (!compare(firsts[code], axes[k], warnings))
            return false;
    }
    return true;
}

/* By its numbers, since a table may have no names. */
static Index find_column(const Matrix *matrix, const Matrix *wanted) {
    Index length = shape_column(matrix->shape);
    if (matrix->positions || wanted->positions || !matrix->values || !wanted->values ||
        shape_column(wanted->shape) != length)
        return NONE;
    for (Index j = 0; j < matrix->shape.cols; j++)
        if (memcmp(matrix->values + j * length, wanted->values, (size_t)length * sizeof(double)) ==
            0)
            return j;
    return NONE;
}

bool alignment_warn_of_leak(const Builder *builder, const char *inputs, const char *response) {
    const DataFile *all = data_file_of(builder->tree, json_member(builder->root, inputs));
    const DataFile *part = data_file_of(builder->tree, json_member(builder->root, response));
    if (!all || !part || strcmp(all->source.path, part->source.path) != 0)
        return true;
    Index column = find_column(&all->array.matrix, &part->array.matrix);
    if (column == NONE)
        return true;
    const Labels *names = all->array.legend.columns;
    const char *pick =
        names ? arena_format(builder->arena, "\"%s\"", text_excerpt_of(names->names[column]).text)
              : arena_format(builder->arena, "%" PRI_INDEX, column + 1);
    return pick && warnings_add(&builder->problem->warnings,
                                "%s is also a column of %s, and so explains itself; give %s as "
                                "{\"file\": ..., \"except\": [%s]}",
                                response, inputs, inputs, pick);
}

bool alignment_warn(const Builder *builder) {
    Arena scratch = arena_create(builder->arena->error);
    bool ok = compare_all(builder->tree, &scratch, &builder->problem->warnings);
    arena_free(&scratch);
    return ok;
}
