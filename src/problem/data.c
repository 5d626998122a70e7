#include "problem/data.h"

#include "io/npy/windows.h"
#include "io/number.h"
#include "io/path.h"
#include "io/select/axes.h"
#include "linalg/entry.h"
#include "problem/data_source.h"
#include "problem/inline_array.h"
#include "problem/shares.h"

#include <math.h>
#include <stdio.h>

static const double SMALLEST_SCALE = 1e-60, LARGEST_SCALE = 1e60;
enum { LARGE_DATA = 1 << 19 }; /* entries */

static void free_storage(void *file) {
    arena_free(&((DataFile *)file)->storage);
}

bool check_data(ProblemTree *tree, const cJSON *node) {
    if (cJSON_IsArray(node))
        return true;
    if (!check_that(tree, node, cJSON_IsString(node) || cJSON_IsObject(node),
                    "data: a file's name, or an array of rows such as [[1, 2], [3, 4]]"))
        return false;
    DataFile *file = ARENA_NEW(tree->arena, DataFile, 1);
    if (!file)
        return false;
    *file = (DataFile){.next = tree->files,
                       .node = node,
                       .source.key = node->string,
                       .storage = arena_create(tree->arena->error),
                       .warnings.arena = tree->arena};
    tree->files = file;
    return arena_defer(tree->arena, free_storage, file) &&
           data_source_read(tree, node, &file->source);
}

bool check_number_or_data(ProblemTree *tree, const cJSON *node) {
    return cJSON_IsNumber(node) || check_data(tree, node);
}

JsonText data_entry_name(const Matrix *matrix, Index stored) {
    JsonText name;
    Index position = matrix_position(matrix, stored), rows = matrix->shape.rows;
    if (is_row_or_column(matrix->shape))
        snprintf(name.text, sizeof name.text, "entry %" PRI_INDEX, position + 1);
    else
        snprintf(name.text, sizeof name.text, "entry (%" PRI_INDEX ", %" PRI_INDEX ")",
                 position % rows + 1, position / rows + 1);
    return name;
}

static bool refuse_infinite(const Matrix *matrix, Index stored, Error *error) {
    return fail_input(error, "%s is infinite; give it a finite value: only a bound may be infinite",
                      data_entry_name(matrix, stored).text);
}

static bool check_scale(double largest, DataRole role, Error *error) {
    if (role == DATA_MARKS || largest == 0 ||
        (largest >= SMALLEST_SCALE && largest <= LARGEST_SCALE))
        return true;
    return fail_input(
        error, "its largest magnitude, %s, lies outside 1e-60 to 1e60; rescale the data%s",
        number_text(largest).text, role == DATA_BOUND ? ", or write infinity for no bound" : "");
}

bool data_check_extremes(const Matrix *matrix, Index infinite, double largest, Error *error) {
    return infinite == NONE ? check_scale(largest, DATA_PLAIN, error)
                            : refuse_infinite(matrix, infinite, error);
}

static bool refuse_missing(const Array *array, Index stored, Error *error) {
    const Matrix *matrix = &array->matrix;
    const Labels *names = array->legend.columns;
    char column[64] = "";
    if (names)
        snprintf(column, sizeof column, ", in column '%.40s',",
                 names->names[matrix_position(matrix, stored) / matrix->shape.rows]);
    return fail_input(error,
                      "%s%s is missing (NaN or null); give it a value: only D, M, h and y may "
                      "have missing entries, and A and b under \"drop_missing\"",
                      data_entry_name(matrix, stored).text, column);
}

static bool check_not_finite(const Array *array, Index k, DataRole role, Error *error) {
    const Matrix *matrix = &array->matrix;
    Index parts = shape_parts(matrix->shape), stored = k / parts;
    if (isnan(matrix->values[k])) {
        matrix->values[stored * parts] = NAN; /* either part makes the entry missing */
        return role == DATA_WITH_GAPS || role == DATA_SAMPLES || role == DATA_LIST ||
               refuse_missing(array, stored, error);
    }
    return role == DATA_BOUND || refuse_infinite(matrix, stored, error);
}

bool data_check_entries(const Array *array, DataRole role, Error *error) {
    const Matrix *matrix = &array->matrix;
    if (shape_size(matrix->shape) == 0)
        return fail_input(error, "the data is empty (" PRI_SHAPE "); it needs at least one entry",
                          SHAPE_SIDES(matrix->shape));
    if (role == DATA_ANY)
        return true;
    if (matrix->shape.is_complex && (role == DATA_BOUND || role == DATA_MARKS))
        return fail_input(error, "the data is complex, but bounds, masks and indices must be real");
    double largest = 0;
    for (Index k = 0, count = matrix_doubles(matrix); k < count; k++) {
        double size = fabs(matrix->values[k]);
        if (size <= largest)
            continue;
        if (isfinite(size))
            largest = size;
        else if (!check_not_finite(array, k, role, error))
            return false;
    }
    return check_scale(largest, role, error);
}

static bool read_once(DataFile *file, DataRole role) {
    if (file->was_read)
        return true;
    Arena *arena = &file->storage;
    file->source.duplicates = role == DATA_SAMPLES ? DUPLICATES_AGREE : DUPLICATES_SUM;
    file->source.as_list = role == DATA_LIST;
    if (!read_array(&file->source, arena, &file->warnings, &file->array))
        return false;
    /* Among samples, an entry that is not stored is not observed; a category's zeros are. */
    if (role == DATA_SAMPLES && file->source.selection.categories.items &&
        !matrix_make_dense(&file->array.matrix, arena))
        return false;
    file->was_read = data_check_entries(&file->array, role, arena->error);
    return file->was_read || fail_at(arena->error, "%s", file->source.path);
}

static const Array *read_file(Builder *builder, DataFile *file, DataRole role) {
    if (builder->tree->sharing != SHARES_NONE && shares_can_read(&file->source) && !file->was_read)
        return (file->was_read = npy_open(file->source.path, &file->storage, &file->array))
                   ? &file->array
                   : NULL;
    if (!read_once(file, role))
        return NULL;
    for (Index k = 0; k < file->warnings.count; k++)
        if (!warnings_add(&builder->problem->warnings, "%s", file->warnings.texts[k]))
            return NULL;
    return &file->array;
}

static const Array *read_inline(const cJSON *node, DataRole role, Arena *arena) {
    Array *array = ARENA_NEW(arena, Array, 1);
    bool read = array && inline_array_read(node, arena, &array->matrix) &&
                data_check_entries(array, role, arena->error);
    return read ? array : NULL;
}

DataFile *data_file_of(const ProblemTree *tree, const cJSON *node) {
    DataFile *file = tree->files;
    while (file && file->node != node)
        file = file->next;
    return file;
}

bool data_can_be_read_again(const DataFile *file) {
    return path_is_file(file->source.path);
}

void data_put_aside(ProblemTree *tree, const cJSON *node) {
    DataFile *file = data_file_of(tree, node);
    if (file && file->array.matrix.count >= LARGE_DATA && data_can_be_read_again(file)) {
        free_storage(file);
        file->array = (Array){0};
        file->was_read = false;
    }
}

const Array *data_read_array(Builder *builder, const cJSON *node, DataRole role) {
    DataFile *file = data_file_of(builder->tree, node);
    const Array *array =
        file ? read_file(builder, file, role) : read_inline(node, role, builder->arena);
    if (!array)
        tree_locate(builder->tree, node);
    return array;
}

bool data_check_time_axis(Builder *builder, const char *key) {
    const DataFile *file = data_file_of(builder->tree, json_member(builder->root, key));
    if (!file || file->source.selection.axis || !axes_suggest_time_first(&file->array))
        return true;
    return warnings_add(
        &builder->problem->warnings,
        "%s: its last axis is taken for time, but the first looks more like it; set "
        "\"axis\": 1, or \"axis\": %d to end this warning",
        file->source.path, file->array.axes.count);
}

bool data_read(Builder *builder, const cJSON *object, const char *key, DataRole role,
               const Matrix **matrix) {
    const cJSON *node = json_member(object, key);
    const Array *array = node ? data_read_array(builder, node, role) : NULL;
    *matrix = array ? &array->matrix : NULL;
    return array || !node;
}

bool data_read_shaped(Builder *builder, const cJSON *object, const char *key, DataRole role,
                      const char *other, Shape shape, const Matrix **matrix) {
    if (!data_read(builder, object, key, role, matrix))
        return false;
    if (!*matrix || shape_equal((*matrix)->shape, shape))
        return true;
    Shape given = (*matrix)->shape;
    if (!is_row_or_column(given) || shape_size(given) != shape_size(shape))
        return refuse(builder->tree, json_member(object, key),
                      "is " PRI_SHAPE " but %s is " PRI_SHAPE "; give them one shape",
                      SHAPE_SIDES(given), other, SHAPE_SIDES(shape));
    Matrix *reshaped = ARENA_NEW(builder->arena, Matrix, 1);
    if (!reshaped)
        return false;
    *reshaped = **matrix;
    reshaped->shape = shape_resized(given, shape.rows, shape.cols);
    *matrix = reshaped;
    return true;
}
