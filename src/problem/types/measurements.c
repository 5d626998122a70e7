#include "problem/types/measurements.h"

#include "problem/expression.h"
#include "problem/types/fit.h"

#include <math.h>
#include <strings.h>

static bool is_expression(const cJSON *node) {
    return json_member(node, "op") || json_member(node, "of") ||
           (cJSON_IsString(node) && strcasecmp(node->valuestring, "x") == 0);
}

bool check_measurements(ProblemTree *tree, const cJSON *node) {
    return is_expression(node) ? check_expression(tree, node) : check_data(tree, node);
}

/* The variable is complex if A or b is. */
static bool add_variable(Builder *builder, const char *name, Shape shape, bool complex_a,
                         Measurements *m) {
    shape.is_complex = (complex_a || m->b->shape.is_complex) && !fit_is_real(builder);
    m->variable = builder_add_variable(builder, name, shape);
    return m->variable != NULL;
}

static bool read_expression(Builder *builder, const char *name, Shape shape, DataRole role,
                            Measurements *m) {
    const cJSON *node = json_member(builder->root, "A");
    if (shape_size(shape) == 0)
        return refuse(builder->tree, node,
                      "is an expression, so the size of %s is not known; add \"shape\"", name);
    bool is_complex;
    if (!expression_is_complex(builder, node, &is_complex) ||
        !data_read(builder, builder->root, "b", role, &m->b) ||
        !add_variable(builder, name, shape, is_complex, m))
        return false;
    m->measured = expression_read(builder, node);
    return m->measured && data_read_shaped(builder, builder->root, "b", role, "what A gives",
                                           m->measured->shape, &m->b);
}

static bool read_matrix(Builder *builder, const char *name, Shape shape, DataRole role,
                        Measurements *m) {
    if (!data_read(builder, builder->root, "A", role, &m->a))
        return false;
    Shape of_a = m->a->shape;
    if (shape_size(shape) == 0)
        shape = (Shape){of_a.cols, 1};
    if (shape_size(shape) != of_a.cols)
        return refuse(builder->tree, json_member(builder->root, "shape"),
                      "is " PRI_SHAPE " but A is " PRI_SHAPE
                      "; A needs a column for each entry of %s",
                      SHAPE_SIDES(shape), SHAPE_SIDES(of_a), name);
    if (!data_read(builder, builder->root, "b", role, &m->b))
        return false;
    if (!shapes_agree(m->b->shape, (Shape){of_a.rows, 1}))
        return refuse(builder->tree, json_member(builder->root, "b"),
                      "is " PRI_SHAPE " but A is " PRI_SHAPE
                      "; b must be a vector with an entry for each row of A",
                      SHAPE_SIDES(m->b->shape), SHAPE_SIDES(of_a));
    return add_variable(builder, name, shape, of_a.is_complex, m);
}

/* In these two, the matrix is read as one of `rows` rows, and places[i] is where row i goes. */

static void strike_out_gaps(const Matrix *matrix, Index rows, Index *places) {
    for (Index k = 0; k < matrix->count; k++)
        if (isnan(matrix->values[k * shape_parts(matrix->shape)]))
            places[matrix_position(matrix, k) % rows] = NONE;
}

static const Matrix *keep_rows(const Matrix *matrix, Index rows, const Index *places, Index kept,
                               Arena *arena) {
    Shape shape = shape_resized(matrix->shape, kept, shape_size(matrix->shape) / rows);
    Matrix *out = ARENA_NEW(arena, Matrix, 1);
    if (!out || !(matrix->positions ? matrix_create_sparse(shape, matrix->count, arena, out)
                                    : matrix_create(shape, arena, out)))
        return NULL;
    out->count = 0;
    for (Index k = 0; k < matrix->count; k++) {
        Index position = matrix_position(matrix, k), place = places[position % rows];
        if (place == NONE)
            continue;
        if (out->positions)
            out->positions[out->count] = place + position / rows * kept;
        entry_copy(shape_parts(shape), matrix->values, k, out->values, out->count++);
    }
    return out;
}

static bool drop_rows(Builder *builder, Measurements *m) {
    Arena *arena = builder->arena;
    Index rows = m->rows.count, count = 0;
    Index *places = ARENA_NEW(arena, Index, rows), *kept = ARENA_NEW(arena, Index, rows);
    if (!places || !kept)
        return false;
    strike_out_gaps(m->b, rows, places);
    if (m->a)
        strike_out_gaps(m->a, rows, places);
    for (Index i = 0; i < rows; i++)
        if (places[i] != NONE)
            kept[places[i] = count++] = i;
    if (count == rows)
        return true;
    if (count == 0)
        return refuse(builder->tree, json_member(builder->root, "drop_missing"),
                      "leaves no row, since each has a missing value; leave out the emptiest "
                      "columns of A with \"except\"");
    m->rows.count = count;
    m->rows.positions = kept;
    m->b = keep_rows(m->b, rows, places, count, arena);
    if (m->a)
        m->a = keep_rows(m->a, rows, places, count, arena);
    else
        m->measured = expr_apply(&OP_SELECT, (OperatorArgs){.positions = kept, .count = count},
                                 m->measured, arena);
    return !arena->exhausted &&
           warnings_add(&builder->problem->warnings,
                        "drop_missing leaves out %" PRI_INDEX " of the %" PRI_INDEX " rows",
                        rows - count, rows);
}

bool measurements_read(Builder *builder, const char *name, bool drop_missing, Measurements *m) {
    Shape shape = shape_read(json_member(builder->root, "shape"));
    DataRole role = drop_missing ? DATA_WITH_GAPS : DATA_PLAIN;
    *m = (Measurements){0};
    if (!(is_expression(json_member(builder->root, "A"))
              ? read_expression(builder, name, shape, role, m)
              : read_matrix(builder, name, shape, role, m)))
        return false;
    m->rows = (Samples){.name = "rows", .count = shape_size(m->b->shape), .shape = m->b->shape};
    if (drop_missing && !drop_rows(builder, m))
        return false;
    if (m->a)
        m->measured =
            expr_apply(&OP_MATRIX, (OperatorArgs){.matrix = m->a}, m->variable, builder->arena);
    if (m->b->shape.is_complex)
        m->measured = expr_complex(m->measured, builder->arena);
    return m->measured &&
           (!m->measured->shape.is_complex || matrix_borrow_complex(&m->b, builder->arena));
}
