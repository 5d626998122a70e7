#include "problem/inline_array.h"

#include "io/number.h"

#include <math.h>

static Index row_length(const cJSON *row) {
    return cJSON_IsArray(row) ? cJSON_GetArraySize(row) : 1;
}

static bool measure(const cJSON *array, Error *error, Shape *shape) {
    const cJSON *first = array->child;
    *shape = (Shape){0, first ? row_length(first) : 0};
    for (const cJSON *row = first; row; row = row->next) {
        shape->rows++;
        if (cJSON_IsArray(row) != cJSON_IsArray(first))
            return fail_input(error,
                              "row %" PRI_INDEX " is %s but row 1 is %s; put every row in [ ]",
                              shape->rows, json_describe(row).text, json_describe(first).text);
        if (row_length(row) != shape->cols)
            return fail_input(error,
                              "row %" PRI_INDEX " has length %" PRI_INDEX
                              " but row 1 has %" PRI_INDEX
                              "; make them equal, with null for a missing entry",
                              shape->rows, row_length(row), shape->cols);
    }
    return true;
}

/* JSON has no complex numbers, so one stands in a string: "1.5-2j". */
static bool is_complex(const cJSON *entry, double parts[2]) {
    const char *end =
        cJSON_IsString(entry) ? number_scan_complex(entry->valuestring, '.', parts) : NULL;
    return end && !*end;
}

static bool read_entry(const cJSON *entry, Index i, Index j, Arena *arena, Matrix *matrix) {
    Error *error = arena->error;
    Index position = i + j * matrix->shape.rows;
    double parts[2];
    if (is_complex(entry, parts)) {
        if (!matrix_make_complex(matrix, arena))
            return false;
        entry_copy(2, parts, 0, matrix->values, position);
        return true;
    }
    if (!cJSON_IsNumber(entry) && !cJSON_IsBool(entry) && !cJSON_IsNull(entry))
        return fail_input(
            error, "row %" PRI_INDEX ", column %" PRI_INDEX " is %s; %s", i + 1, j + 1,
            json_describe(entry).text,
            cJSON_IsArray(entry)
                ? "data with more than two axes needs a file"
                : "write a number, or null if it is missing; a complex one is \"1.5-2j\"");
    matrix->values[position * shape_parts(matrix->shape)] =
        cJSON_IsNumber(entry) ? entry->valuedouble
        : cJSON_IsNull(entry) ? (double)NAN
                              : cJSON_IsTrue(entry);
    return true;
}

bool inline_array_read(const cJSON *node, Arena *arena, Matrix *matrix) {
    Shape shape = {1, 1};
    bool is_array = cJSON_IsArray(node);
    if ((is_array && !measure(node, arena->error, &shape)) || !matrix_create(shape, arena, matrix))
        return false;
    const cJSON *row = is_array ? node->child : node;
    for (Index i = 0; i < shape.rows; i++, row = row->next) {
        const cJSON *entry = cJSON_IsArray(row) ? row->child : row;
        for (Index j = 0; j < shape.cols; j++, entry = entry->next)
            if (!read_entry(entry, i, j, arena, matrix))
                return false;
    }
    return true;
}
