#include "problem/types/measurements.h"

#include "io/number.h"
#include "linalg/entry.h"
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

static bool drops_missing(const Builder *builder) {
    return cJSON_IsTrue(json_member(builder->root, "drop_missing"));
}

static DataRole role_of_rows(const Builder *builder) {
    return drops_missing(builder) ? DATA_WITH_GAPS : DATA_PLAIN;
}

/* Where A ends in a selection, b may be as large as what that selects from. */
static bool match_b_to_expression(Builder *builder, Measurements *m) {
    const cJSON *node = json_member(builder->root, "b");
    const Operator *op = m->measured->op;
    Shape given = m->b->shape, wanted = m->measured->shape;
    m->rows.count = shape_size(wanted);
    if (selects_from(m->measured, given)) {
        m->rows.shape = given;
        m->rows.positions = op->args.positions;
        return expression_read_target(builder, builder->root, "b", role_of_rows(builder),
                                      m->measured, &m->b);
    }
    if (op && op->kind == &OP_SELECT && !shapes_agree(given, wanted))
        return refuse(builder->tree, node,
                      "is " PRI_SHAPE " but what A gives is " PRI_SHAPE
                      "; give those entries, or all " PRI_SHAPE " that A selects from",
                      SHAPE_SIDES(given), SHAPE_SIDES(wanted), SHAPE_SIDES(op->input));
    m->rows.shape = wanted;
    if (!data_check_entries(&(Array){.matrix = *m->b}, role_of_rows(builder),
                            builder->arena->error))
        return fail_in(builder->tree, node);
    return data_read_shaped(builder, builder->root, "b", DATA_ANY, "what A gives", wanted, &m->b);
}

static bool read_expression(Builder *builder, const char *name, Shape shape, Measurements *m) {
    const cJSON *node = json_member(builder->root, "A");
    if (shape_size(shape) == 0)
        return refuse(builder->tree, node,
                      "is an expression, so the size of %s is not known; add \"shape\"", name);
    bool is_complex;
    if (!expression_is_complex(builder, node, &is_complex) ||
        !data_read(builder, builder->root, "b", DATA_ANY, &m->b) ||
        !add_variable(builder, name, shape, is_complex, m))
        return false;
    m->measured = expression_read(builder, node);
    return m->measured && match_b_to_expression(builder, m);
}

/* NULL on failure. */
static const Matrix *borrow_dense(const Matrix *matrix, Arena *arena) {
    Matrix *dense = ARENA_NEW(arena, Matrix, 1);
    if (dense)
        *dense = *matrix;
    return dense && matrix_make_dense(dense, arena) ? dense : NULL;
}

static bool match_b_to_matrix(Builder *builder, Measurements *m) {
    Shape of_a = m->a->shape, of_b = m->b->shape;
    m->rows.count = of_a.rows;
    m->rows.shape = (Shape){of_a.rows, 1};
    if (shapes_agree(of_b, m->rows.shape))
        return true;
    if (of_b.rows != of_a.rows || is_row_or_column(of_b))
        return refuse(builder->tree, json_member(builder->root, "b"),
                      "is " PRI_SHAPE " but A is " PRI_SHAPE
                      "; b must be a vector with an entry for each row of A%s",
                      SHAPE_SIDES(of_b), SHAPE_SIDES(of_a),
                      is_row_or_column(of_b) ? "" : ", or in bp have such vectors as its columns");
    m->responses = of_b.cols;
    return (m->b = borrow_dense(m->b, builder->arena)) != NULL;
}

static bool read_matrix(Builder *builder, const char *name, Shape shape, Measurements *m) {
    DataRole role = role_of_rows(builder);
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
    return data_read(builder, builder->root, "b", role, &m->b) && match_b_to_matrix(builder, m) &&
           add_variable(builder, name, shape, of_a.is_complex, m);
}

bool check_weights(Builder *builder, const char *key, const Matrix *weights) {
    const cJSON *node = json_member(builder->root, key);
    if (weights->shape.is_complex)
        return refuse(builder->tree, node,
                      "is complex, but a weight must be real; give the moduli");
    for (Index k = 0; k < weights->count; k++)
        if (weights->values[k] < 0)
            return refuse(builder->tree, node, "%s is %s, but a weight must be 0 or more",
                          data_entry_name(weights, k).text, number_text(weights->values[k]).text);
    return true;
}

/* Dense, with a weight for each row; NULL without the key. They may be as large as b was. */
static bool read_row_weights(Builder *builder, const Samples *rows, const Matrix **weights) {
    const cJSON *node = json_member(builder->root, "row_weights");
    Arena *arena = builder->arena;
    if (!data_read(builder, builder->root, "row_weights", role_of_rows(builder), weights))
        return false;
    if (!*weights)
        return true;
    Shape shape = (*weights)->shape;
    bool is_listed = is_row_or_column(shape) && shape_size(shape) == rows->count;
    if (!is_listed && !shapes_agree(shape, rows->shape))
        return refuse(builder->tree, node,
                      "is " PRI_SHAPE " but there are %" PRI_INDEX " rows; give a weight for each",
                      SHAPE_SIDES(shape), rows->count);
    if (!check_weights(builder, "row_weights", *weights))
        return false;
    OperatorArgs selected = {.positions = rows->positions, .count = rows->count};
    *weights = !is_listed && rows->positions ? select_entries(&selected, *weights, arena)
                                             : borrow_dense(*weights, arena);
    return *weights != NULL;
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

/* Sets places[i] to NONE for each row that has a NaN. */
static bool strike_out_missing(Builder *builder, const Measurements *m, const Matrix *weights,
                               Index *places) {
    const Matrix *data[] = {m->a, m->b, weights};
    Index rows = m->rows.count, count = 0;
    for (Index k = 0; k < COUNT_OF(data); k++)
        if (data[k])
            strike_out_gaps(data[k], rows, places);
    for (Index i = 0; i < rows; i++)
        count += places[i] == NONE;
    if (count == rows)
        return refuse(builder->tree, json_member(builder->root, "drop_missing"),
                      "leaves no row, since each has a missing value; leave out the emptiest "
                      "columns of A with \"except\"");
    return count == 0 ||
           warnings_add(&builder->problem->warnings,
                        "drop_missing leaves out %" PRI_INDEX " of the %" PRI_INDEX " rows", count,
                        rows);
}

static bool drop_rows(Builder *builder, const Matrix *weights, Measurements *m) {
    Arena *arena = builder->arena;
    Index rows = m->rows.count, count = 0;
    Index *places = ARENA_NEW(arena, Index, rows), *kept = ARENA_NEW(arena, Index, rows);
    Index *positions = ARENA_NEW(arena, Index, rows);
    if (arena->exhausted ||
        (drops_missing(builder) && !strike_out_missing(builder, m, weights, places)))
        return false;
    for (Index i = 0; i < rows; i++) {
        places[i] = places[i] == NONE || (weights && weights->values[i] == 0) ? NONE : count;
        if (places[i] != NONE) {
            positions[count] = m->rows.positions ? m->rows.positions[i] : i;
            kept[count++] = i;
        }
    }
    if (count == 0)
        return refuse(builder->tree, json_member(builder->root, "row_weights"),
                      "leaves no row; give some a weight above 0");
    if (count < rows) {
        m->rows.count = count;
        m->rows.positions = positions;
        m->b = keep_rows(m->b, rows, places, count, arena);
        weights = weights ? keep_rows(weights, rows, places, count, arena) : NULL;
        if (m->a)
            m->a = keep_rows(m->a, rows, places, count, arena);
        else
            m->measured = expr_apply(&OP_SELECT, (OperatorArgs){.positions = kept, .count = count},
                                     m->measured, arena);
    }
    m->rows.weights = weights ? weights->values : NULL;
    return !arena->exhausted;
}

bool measurements_read(Builder *builder, const char *name, Measurements *m) {
    Shape shape = shape_read(json_member(builder->root, "shape"));
    const Matrix *weights;
    *m = (Measurements){.responses = 1, .rows.name = "rows"};
    if (!(is_expression(json_member(builder->root, "A")) ? read_expression(builder, name, shape, m)
                                                         : read_matrix(builder, name, shape, m)) ||
        !read_row_weights(builder, &m->rows, &weights))
        return false;
    return (!weights && !drops_missing(builder)) || drop_rows(builder, weights, m);
}
