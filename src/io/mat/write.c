#include "io/mat/mat.h"

#include <math.h>

static void put_word(Sink *sink, Index value) {
    uint32_t word = (uint32_t)value;
    sink_bytes(sink, &word, sizeof word);
}

static void put_tag(Sink *sink, enum matio_types type, Index size) {
    put_word(sink, type);
    put_word(sink, size);
}

static void pad(Sink *sink, Index size) {
    sink_bytes(sink, (char[8]){0}, -size & 7);
}

static void put_element(Sink *sink, enum matio_types type, const void *data, Index size) {
    put_tag(sink, type, size);
    sink_bytes(sink, data, size);
    pad(sink, size);
}

static double element_bytes(double count, double size) {
    return MAT_TAG_BYTES + 8 * ceil(count * size / 8);
}

double mat_variable_bytes(const char *name, Shape shape, Index stored) {
    double heading = 2 * element_bytes(2, 4) + element_bytes((double)strlen(name), 1);
    double count = (double)(stored == STORED_DENSE ? shape_size(shape) : stored);
    double values = (double)shape_parts(shape) * element_bytes(count, 8);
    if (stored == STORED_DENSE)
        return heading + values;
    return heading + element_bytes(count, 4) + element_bytes((double)shape.cols + 1, 4) + values;
}

/* All the real parts come before the imaginary ones. */
static void put_values(Sink *sink, const Matrix *matrix) {
    if (!matrix->shape.is_complex) {
        put_tag(sink, MAT_T_DOUBLE, 8 * matrix->count);
        sink_values(sink, matrix);
        return;
    }
    for (Index part = 0; part < 2; part++) {
        put_tag(sink, MAT_T_DOUBLE, 8 * matrix->count);
        for (Index k = 0; k < matrix->count; k++)
            sink_bytes(sink, &matrix->values[2 * k + part], sizeof(double));
    }
}

static void put_pattern(Sink *sink, const Matrix *matrix) {
    Shape shape = matrix->shape;
    put_tag(sink, MAT_T_INT32, 4 * matrix->count);
    for (Index k = 0; k < matrix->count; k++)
        put_word(sink, matrix->positions[k] % shape.rows);
    pad(sink, 4 * matrix->count);

    put_tag(sink, MAT_T_INT32, 4 * (shape.cols + 1));
    for (Index j = 0, k = 0; j <= shape.cols; j++) {
        while (k < matrix->count && matrix->positions[k] < j * shape.rows)
            k++;
        put_word(sink, k);
    }
    pad(sink, 4 * (shape.cols + 1));
}

static void put_variable(Sink *sink, const char *name, const Matrix *matrix) {
    bool sparse = matrix->positions != NULL;
    put_tag(sink, MAT_T_MATRIX,
            (Index)mat_variable_bytes(name, matrix->shape, format_stored(matrix)));
    /* The second word is a sparse matrix's capacity, which MATLAB wants above 0. */
    uint32_t flags[] = {sparse ? MAT_C_SPARSE : MAT_C_DOUBLE,
                        sparse ? (uint32_t)index_max(matrix->count, 1) : 0};
    flags[0] |= matrix->shape.is_complex ? MAT_F_COMPLEX : 0;
    int32_t sizes[] = {(int32_t)matrix->shape.rows, (int32_t)matrix->shape.cols};
    put_element(sink, MAT_T_UINT32, flags, sizeof flags);
    put_element(sink, MAT_T_INT32, sizes, sizeof sizes);
    put_element(sink, MAT_T_INT8, name, (Index)strlen(name));
    if (sparse)
        put_pattern(sink, matrix);
    put_values(sink, matrix);
}

void mat_write(Sink *sink, const NamedMatrix *variables, Index count) {
    sink_format(sink, "%-*s", MAT_VERSION_OFFSET - 8, "MATLAB 5.0 MAT-file, written by falc");
    sink_bytes(sink, (char[8]){0}, 8);
    uint16_t version_and_order[] = {MAT_FT_MAT5, 'M' << 8 | 'I'};
    sink_bytes(sink, version_and_order, sizeof version_and_order);
    for (Index i = 0; i < count; i++)
        put_variable(sink, variables[i].name, &variables[i].matrix);
}
