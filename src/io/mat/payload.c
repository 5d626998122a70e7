#include "io/mat/payload.h"

#include "io/read/entries.h"

static bool columns_agree(const Payload *payload, const Axes *axes) {
    if (axes->count != 2 || numbers_count(payload->starts) - 1 != axes->sizes[1] ||
        payload->starts.type > NUMBER_UINT64 || payload->rows.type > NUMBER_UINT64)
        return false;
    double end = numbers_at(payload->starts, 0);
    if (end != 0)
        return false;
    for (Index j = 1; j <= axes->sizes[1]; j++) {
        double begin = end;
        if ((end = numbers_at(payload->starts, j)) < begin)
            return false;
    }
    return end <= (double)index_min(numbers_count(payload->rows), numbers_count(payload->values));
}

bool payload_check(const Payload *payload, const ContentsEntry *entry, Error *error) {
    if (entry->complex && numbers_count(payload->imaginary) != numbers_count(payload->values))
        return fail_damaged(error, "a complex variable lacks imaginary parts");
    if (entry->sparse)
        return columns_agree(payload, &entry->axes) ||
               fail_damaged(error, "the columns of a sparse matrix do not add up");
    return numbers_count(payload->values) == axes_size(&entry->axes) ||
           fail_damaged(error, "a variable's data does not match its shape");
}

static void load_values(const Payload *payload, Matrix *matrix) {
    numbers_convert_parts(payload->values, matrix->shape.is_complex ? &payload->imaginary : NULL, 0,
                          matrix->count, matrix->values);
}

/* The rows pass through the place of the values. */
static bool load_positions(const Payload *payload, Matrix *matrix) {
    Shape shape = matrix->shape;
    numbers_convert(payload->rows, 0, matrix->count, matrix->values);
    for (Index j = 0, k = 0; j < shape.cols; j++)
        for (Index end = (Index)numbers_at(payload->starts, j + 1); k < end; k++) {
            if (matrix->values[k] < 0 || matrix->values[k] >= (double)shape.rows)
                return false;
            matrix->positions[k] = (Index)matrix->values[k] + j * shape.rows;
        }
    return true;
}

static bool load_sparse(Reader *reader, const Payload *payload, Arena *arena, Matrix *matrix) {
    Shape shape = matrix->shape;
    if (!matrix_create_sparse(shape, (Index)numbers_at(payload->starts, shape.cols), arena, matrix))
        return false;
    if (!load_positions(payload, matrix))
        return fail_damaged(arena->error, "a sparse entry lies outside its matrix");
    load_values(payload, matrix);
    return entries_settle(reader, arena, matrix);
}

bool payload_load(Reader *reader, const Payload *payload, const ContentsEntry *entry, Arena *arena,
                  Matrix *matrix) {
    if (!payload_check(payload, entry, arena->error))
        return false;
    if (entry->sparse)
        return load_sparse(reader, payload, arena, matrix);
    if (!matrix_create(matrix->shape, arena, matrix))
        return false;
    load_values(payload, matrix);
    return true;
}

bool payload_load_from_source(Reader *reader, const FileVariable *variable, Arena *arena,
                              Array *array) {
    const PayloadSource *source = variable->data;
    Arena scratch = arena_create(arena->error);
    Payload payload;
    bool ok = source->read(variable, &scratch, &payload) &&
              payload_load(reader, &payload, &variable->entry, arena, &array->matrix);
    arena_free(&scratch);
    return ok;
}
