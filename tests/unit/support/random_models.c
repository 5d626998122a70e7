/* For any v, r = prox(v) and y = v - r satisfy y in df(r). So each term gets the offset that makes
 * r its argument at a chosen x, and a last term is made to balance the others: x is then optimal.
 */
#include "random_models.h"

#include "linalg/vector.h"
#include "model/linear_map.h"

#include <math.h>

enum { MOST_VARIABLES = 2 };

typedef struct {
    Fixture *f;
    Known known;
    FunctionContext context;
    const Expr *leaves[MOST_VARIABLES], *all; /* the variables in their units, and their stack */
    double *x[MOST_VARIABLES];
    double *pull[MOST_VARIABLES], *units[MOST_VARIABLES]; /* sum K^T y */
} Plot;

static const FunctionKind *const NORMS[] = {&FN_L1,  &FN_L2,      &FN_LINF,
                                            &FN_L21, &FN_NUCLEAR, &FN_SPECTRAL};

static Index below(Plot *p, Index count) {
    return (Index)(random_uniform(&p->f->random) * (double)count);
}

static double spread(Plot *p, double decades) {
    return pow(10, decades * (random_uniform(&p->f->random) - 0.5));
}

static Matrix *filled(Plot *p, Shape shape, double value) {
    Matrix *m = test_matrix_of(p->f, shape.rows, shape.cols, test_zeros(p->f, shape_size(shape)));
    vector_fill(m->count, value, m->values);
    return m;
}

static const Expr *apply(Plot *p, const OperatorKind *kind, OperatorArgs args, const Expr *of) {
    const Expr *expr = expr_apply(kind, args, of, &p->f->arena);
    if (!expr)
        fail_msg("%s: %s", kind->name, p->f->error.message);
    return expr;
}

static void add_variable(Plot *p, double decades) {
    Index j = p->known.model.variable_count, rows = 2 + below(p, 3), cols = 2 + below(p, 2);
    Shape shapes[] = {{rows * cols, 1}, {rows, cols}, {rows, rows}};
    Shape shape = test_shape(p->f, shapes[below(p, COUNT_OF(shapes))]);
    Matrix *by = filled(p, shape, 1);
    p->x[j] = test_normals(p->f, shape_doubles(shape));
    p->pull[j] = test_zeros(p->f, shape_doubles(shape));
    p->units[j] = by->values;
    for (Index k = 0; k < by->count; k++)
        by->values[k] = spread(p, decades);
    for (Index k = 0; k < shape_doubles(shape); k++)
        p->x[j][k] /= by->values[k / shape_parts(shape)];
    p->leaves[j] = apply(p, &OP_SCALE, (OperatorArgs){.matrix = by},
                         model_add_variable(&p->known.model, "x", shape, &p->f->arena));
}

static Plot *plot_create(Fixture *f, double decades) {
    Plot *p = ARENA_NEW(&f->arena, Plot, 1);
    *p = (Plot){.f = f, .context = {.workspace.arena = &f->arena, .plain = true}};
    for (Index count = 1 + below(p, MOST_VARIABLES); count > 0; count--)
        add_variable(p, decades);
    p->all = expr_stack(p->leaves, p->known.model.variable_count, &f->arena);
    return p;
}

static const Expr *any_operator(Plot *p, const Expr *of) {
    Fixture *f = p->f;
    Shape in = of->shape;
    switch (below(p, 8)) {
    case 0:
        return test_times(f, test_matrix(f, 1 + below(p, 10), shape_size(in)), of);
    case 1:
        return test_times(f, test_sparse_matrix(f, 8, shape_size(p->all->shape), 0.4), p->all);
    case 2:
        return apply(
            p, &OP_MULTIPLY,
            (OperatorArgs){.left = test_matrix(f, 3, in.rows), .right = test_matrix(f, in.cols, 3)},
            of);
    case 3:
        return in.rows > 1 ? apply(p, &OP_DIFF, (OperatorArgs){.axis = 1}, of) : of;
    case 4:
        return apply(p, &OP_CONV, (OperatorArgs){.matrix = test_matrix(f, 2, 1)}, of);
    case 5:
        return apply(p, f->is_complex ? &OP_FFT : &OP_DCT, (OperatorArgs){0}, of);
    case 6:
        return apply(p, in.cols == 1 && in.rows < 9 ? &OP_HANKEL : &OP_DIAG, (OperatorArgs){0}, of);
    default:
        return apply(p, &OP_TRANSPOSE, (OperatorArgs){0}, of);
    }
}

static const Expr *any_expression(Plot *p) {
    const Expr *expr = p->leaves[below(p, p->known.model.variable_count)];
    for (Index depth = below(p, 3); depth > 0; depth--)
        expr = any_operator(p, expr);
    return expr;
}

static FunctionSpec any_norm(Plot *p) {
    return (FunctionSpec){.kind = NORMS[below(p, COUNT_OF(NORMS))], .weight = spread(p, 1)};
}

static FunctionSpec any_penalty(Plot *p, Shape shape) {
    FunctionSpec spec = any_norm(p);
    const FunctionKind *others[] = {&FN_SUM_SQUARES, &FN_HUBER, &FN_GROUPS,
                                    shape.is_complex ? &FN_L1 : &FN_QUANTILE};
    if (below(p, 2))
        spec.kind = others[below(p, COUNT_OF(others))];
    Matrix *labels = filled(p, shape, 0);
    for (Index k = 0; k < labels->count; k++)
        labels->values[k] = (double)below(p, 4);
    spec.labels = spec.kind == &FN_GROUPS ? labels : NULL;
    spec.threshold = spread(p, 1);
    spec.level = 0.1 + 0.8 * random_uniform(&p->f->random);
    return spec;
}

static FunctionSpec any_set(Plot *p, Shape shape) {
    Index choice = below(p, shape.is_complex ? 3 : 6);
    if (shape.rows == shape.cols && below(p, 2))
        return (FunctionSpec){.kind = &SET_PSD};
    if (choice == 3)
        return (FunctionSpec){.kind = &SET_BOX,
                              .lower = filled(p, shape, -0.5),
                              .upper = below(p, 2) ? filled(p, shape, 1) : NULL};
    if (choice > 3)
        return (FunctionSpec){.kind = choice == 4 && shape.cols == 1 ? &SET_SOC : &SET_NONNEGATIVE};
    return choice == 0 ? EQUALITY : BALL(*any_norm(p).kind, spread(p, 1));
}

static Matrix *image_of(Plot *p, const Expr *of) {
    Matrix *image = test_matrix(p->f, of->shape.rows, of->shape.cols);
    linear_map_apply(linear_map_create(of, &p->f->arena), p->x, image->values);
    return image;
}

/* An argument of a function, and a multiplier that belongs to it. */
typedef struct {
    FunctionSpec spec;
    double *r, *y;
} Touch;

static void count_value(Plot *p, double value) {
    p->known.optimum += value;
    p->known.size += fabs(value);
}

static Touch any_touch(Plot *p, FunctionSpec spec, Shape shape) {
    const Function *function = function_create(spec, shape, &p->context);
    Touch t = {spec, test_zeros(p->f, function->size), test_normals(p->f, function->size)};
    vector_scale(function->size, 2, t.y, t.y);
    function_prox(function, t.y, (Step){1, NULL}, t.r);
    vector_combine(function->size, 1, t.y, -1, t.r, t.y);
    count_value(p, spec.kind->role == ROLE_SET ? 0 : function_value(function, t.r));
    return t;
}

static void plant(Plot *p, const Expr *of, Touch t) {
    Matrix *minus = image_of(p, of);
    vector_combine(matrix_doubles(minus), 1, minus->values, -1, t.r, minus->values);
    test_term(p->f, &p->known.model, t.spec, of, minus);
    linear_map_add_adjoint(linear_map_create(of, &p->f->arena), t.y, p->pull);
}

static void plant_any(Plot *p, FunctionSpec (*choose)(Plot *, Shape), Index count) {
    for (; count > 0; count--) {
        const Expr *of = any_expression(p);
        plant(p, of, any_touch(p, choose(p, of->shape), of->shape));
    }
}

/* The multiplier of the stack of all variables that balances the pull. */
static Matrix *counterweight(Plot *p) {
    Matrix *y = test_matrix(p->f, p->all->shape.rows, 1);
    double *out = y->values;
    for (Index j = 0; j < p->known.model.variable_count; j++)
        for (Index k = 0; k < shape_doubles(p->leaves[j]->shape); k++)
            *out++ = -p->pull[j][k] / p->units[j][k / shape_parts(y->shape)];
    return y;
}

static void add_linear_term(Plot *p, const Matrix *slope) {
    test_term(p->f, &p->known.model,
              (FunctionSpec){.kind = &FN_LINEAR, .weight = 1, .coefficients = slope}, p->all, NULL);
    count_value(p, test_dot(matrix_doubles(slope), slope->values, image_of(p, p->all)->values));
}

/* A random A, changed by y (g - A^T y)^T / ||y||^2 so that A^T y = g. A column that nearly
 * cancels in this is far from its own rounding after one pass, and x would then not be optimal. */
static void balance_by_a_fit(Plot *p) {
    Matrix *g = counterweight(p), *a = test_matrix(p->f, 2 + below(p, 12), g->shape.rows);
    Shape rows = shape_resized(a->shape, a->shape.rows, 1);
    Touch t = any_touch(p, any_penalty(p, rows), rows);
    double *miss = test_zeros(p->f, matrix_doubles(g));
    for (int pass = 0; pass < 2; pass++) {
        vector_copy(matrix_doubles(g), g->values, miss);
        blas_gemv(TRANSPOSED, a->shape, -1, a->values, t.y, 1, miss);
        blas_gemm(PLAIN, TRANSPOSED, a->shape, 1, 1 / test_dot(shape_doubles(rows), t.y, t.y), t.y,
                  miss, 1, a->values);
    }
    plant(p, test_times(p->f, a, p->all), t);
}

static Plot *optimal_plot(Fixture *f, double decades) {
    Plot *p = plot_create(f, decades);
    plant_any(p, any_penalty, 1 + below(p, 2));
    plant_any(p, any_set, below(p, 3));
    if (below(p, 3)) {
        balance_by_a_fit(p);
    } else { /* without the ball, the optimum could be a rounding error from being unbounded */
        plant(p, p->all, any_touch(p, BALL(*any_norm(p).kind, spread(p, 3)), p->all->shape));
        add_linear_term(p, counterweight(p));
    }
    return p;
}

Known random_optimal_model(Fixture *f, double decades) {
    return optimal_plot(f, decades)->known;
}

static const Expr *spare_variable(Plot *p, Shape shape) {
    return model_add_variable(&p->known.model, "w", shape, &p->f->arena);
}

/* A new variable can meet this set whatever the others are, so its multiplier must be 0. */
static void add_idle_set(Plot *p) {
    const Expr *of = any_expression(p);
    Shape shape = of->shape;
    OperatorArgs mixing = {.left = test_matrix(p->f, shape.rows, shape.rows + 1)};
    const Expr *w = spare_variable(p, shape_resized(shape, shape.rows + 1, shape.cols));
    const Expr *parts[] = {of, apply(p, &OP_MULTIPLY, mixing, w)};
    test_term(p->f, &p->known.model, any_set(p, shape), expr_sum(parts, 2, &p->f->arena),
              test_matrix(p->f, shape.rows, shape.cols));
}

/* The first column of a semidefinite W nears (0, 1) only as the last entry grows without end. */
static void add_horizon(Plot *p) {
    static const Index FIRST_COLUMN[] = {0, 1};
    const Expr *w = spare_variable(p, test_shape(p->f, (Shape){2, 2}));
    Matrix *aim = filled(p, (Shape){2, 1}, 0);
    aim->values[1] = 1;
    test_term(p->f, &p->known.model, (FunctionSpec){.kind = &SET_PSD}, w, NULL);
    test_term(p->f, &p->known.model, any_norm(p),
              apply(p, &OP_SELECT, (OperatorArgs){.positions = FIRST_COLUMN, .count = 2}, w), aim);
}

Known random_degenerate_model(Fixture *f) {
    Plot *p = optimal_plot(f, 0);
    (below(p, 3) ? add_idle_set : add_horizon)(p);
    return p->known;
}

/* Two balls about one expression, whose centres are too far apart. */
const Model *random_infeasible_model(Fixture *f) {
    Plot *p = plot_create(f, 2);
    plant_any(p, any_penalty, 1);
    plant_any(p, any_set, below(p, 2));
    const Expr *of = any_expression(p);
    FunctionSpec norm = {.kind = any_norm(p).kind, .weight = 1};
    Matrix *centre = test_matrix(f, of->shape.rows, of->shape.cols);
    double distance = function_value(function_create(norm, of->shape, &p->context), centre->values);
    FunctionSpec ball = BALL(*norm.kind, distance / (2 + spread(p, 2) / 10));
    test_term(f, &p->known.model, ball, of, centre);
    test_term(f, &p->known.model, ball, of, NULL);
    return &p->known.model;
}

/* A random A less its part along x. */
static const Expr *blind_to_x(Plot *p) {
    Matrix *x = image_of(p, p->all), *a = test_matrix(p->f, 3, x->shape.rows);
    Matrix *image = image_of(p, test_times(p->f, a, p->all));
    blas_gemm(PLAIN, TRANSPOSED, a->shape, 1,
              -1 / test_dot(matrix_doubles(x), x->values, x->values), image->values, x->values, 1,
              a->values);
    return test_times(p->f, a, p->all);
}

/* Along x, a linear term falls faster than the norms rise, a square or a ball stays as it is, and a
 * cone stays satisfied. */
const Model *random_unbounded_model(Fixture *f) {
    Plot *p = plot_create(f, 2);
    double rise = 0;
    for (Index count = below(p, 3); count > 0; count--) {
        const Expr *of = any_expression(p);
        FunctionSpec norm = any_norm(p);
        rise +=
            function_value(function_create(norm, of->shape, &p->context), image_of(p, of)->values);
        test_term(f, &p->known.model, norm, of, test_matrix(f, of->shape.rows, of->shape.cols));
    }
    test_term(f, &p->known.model, below(p, 2) ? SQUARES : BALL(FN_L2, 1), blind_to_x(p),
              test_matrix(f, 3, 1));
    if (!f->is_complex && below(p, 2)) {
        const Expr *of = any_expression(p);
        test_term(f, &p->known.model, (FunctionSpec){.kind = &SET_NONNEGATIVE},
                  apply(p, &OP_SCALE, (OperatorArgs){.matrix = image_of(p, of)}, of),
                  filled(p, of->shape, -1));
    }
    Matrix *slope = image_of(p, p->all);
    Index size = matrix_doubles(slope);
    double fall = (rise + 0.01) * (1 + spread(p, 2) / 10);
    vector_scale(size, -fall / test_dot(size, slope->values, slope->values), slope->values,
                 slope->values);
    add_linear_term(p, slope);
    return &p->known.model;
}
