/* The Hankel matrix by FFTs, against the operator that forms it; and the proof that uses it. */
#include "engine/engine.h"
#include "linalg/decompose.h"
#include "linalg/vector.h"
#include "ops/hankel.h"
#include "support/testing.h"

#include <math.h>

static double *random_array(Fixture *f, Random *random, Index count) {
    double *values = arena_doubles(&f->arena, count);
    random_normals(random, count, values);
    return values;
}

static const Expr *random_matrix(Fixture *f, Random *random, Model *model, HankelLayout *layout) {
    Shape block = {1 + random_below(random, 3), 1 + random_below(random, 3),
                   random_below(random, 2)};
    Index length = 4 + random_below(random, 40);
    OperatorArgs args = {.shape = block, .rows = 2 + random_below(random, length - 2)};
    const Expr *x =
        model_add_variable(model, "x", shape_resized(block, shape_size(block), length), &f->arena);
    const Expr *matrix = expr_apply(&OP_HANKEL, args, x, &f->arena);
    assert_true(operator_is_hankel(matrix->op, layout));
    return matrix;
}

static void products_are_those_of_the_formed_matrix(void **state) {
    enum { WIDTH = 3 };
    Fixture *f = *state;
    Random random = {1};
    for (int trial = 0; trial < 40; trial++) {
        HankelLayout layout;
        const Operator *op = random_matrix(f, &random, &(Model){0}, &layout)->op;
        Shape shape = op->output, left = shape_resized(shape, shape.rows, WIDTH);
        Shape right = shape_resized(shape, shape.cols, WIDTH);
        Index size = shape_doubles(shape), length = hankel_sequence_doubles(layout);
        double *x = random_array(f, &random, length), *formed = arena_doubles(&f->arena, size);
        double *u = random_array(f, &random, shape_doubles(left));
        double *v = random_array(f, &random, shape_doubles(right));
        double *found = arena_doubles(&f->arena, WIDTH * size);
        double *wanted = arena_doubles(&f->arena, WIDTH * size);
        op->kind->apply(op, x, formed);
        hankel_form(layout, x, 0, found);
        assert_all_close(size, found, formed, 1e-14);
        assert_true(fabs(hankel_norm(layout, x) - vector_norm(size, formed)) < 1e-10);

        Hankel *hankel = hankel_create(layout, &f->arena);
        hankel_assign(hankel, x);
        Action action = hankel_action(hankel);
        action.multiply(&action, PLAIN, WIDTH, v, found);
        blas_gemm(PLAIN, PLAIN, left, shape.cols, 1, formed, v, 0, wanted);
        assert_all_close(shape_doubles(left), found, wanted, 1e-11);
        action.multiply(&action, TRANSPOSED, WIDTH, u, found);
        blas_gemm(TRANSPOSED, PLAIN, right, shape.rows, 1, formed, u, 0, wanted);
        assert_all_close(shape_doubles(right), found, wanted, 1e-11);

        hankel_average(hankel, WIDTH, u, NULL, v, found);
        blas_gemm(PLAIN, TRANSPOSED, shape, WIDTH, 1, u, v, 0, formed);
        vector_fill(length, 0, wanted);
        op->kind->add_adjoint(op, formed, wanted);
        for (Index i = 0; i < length; i++)
            wanted[i] /= (double)hankel_count(layout, i / shape_doubles(layout.block));
        assert_all_close(length, found, wanted, 1e-11);
    }
}

/* With x = c as the only feasible point, the optimum is |H(c)|_*. */
static void no_multiplier_lifts_the_bound_and_no_factor_lowers_the_objective(void **state) {
    Fixture *f = *state;
    Random random = {2};
    Settings settings = settings_default();
    for (int trial = 0; trial < 40; trial++) {
        Model model = {0};
        HankelLayout layout;
        const Expr *matrix = random_matrix(f, &random, &model, &layout), *x = matrix->inputs[0];
        Index length = hankel_sequence_doubles(layout);
        Matrix c = matrix_view(x->shape, random_array(f, &random, length)), formed;
        assert_true(model_add_term(&model, (Term){{&FN_NUCLEAR, 1}, matrix}, &f->arena));
        assert_true(model_add_term(&model, (Term){{&SET_ZERO}, x, &c}, &f->arena));
        Factors svd;
        assert_true(matrix_create(matrix->shape, &f->arena, &formed));
        hankel_form(layout, c.values, 0, formed.values);
        assert_true(decompose_svd(&formed, &f->arena, &svd));
        double optimum = vector_abs_sum(svd.rank, svd.sigma);

        /* The optimal multipliers are Y = U V^T and y = -H^T Y. Every other trial spoils them. */
        bool is_spoilt = trial % 2;
        vector_fill(svd.rank, 1, svd.sigma);
        assert_true(factors_expand(&svd, &f->arena, &formed));
        Matrix duals[2] = {[1] = matrix_view(x->shape, arena_doubles(&f->arena, length))};
        matrix->op->kind->add_adjoint(matrix->op, formed.values, duals[1].values);
        vector_combine(length, is_spoilt ? -3 : -1, duals[1].values, is_spoilt ? -1 : 0, c.values,
                       duals[1].values);
        svd.rank = is_spoilt ? random_below(&random, svd.rank) : svd.rank;
        Point point = {&(Value){c}, duals, (Factors[2]){svd}};
        Certificate found;
        assert_true(engine_verify(&model, &settings, &point, &f->arena, &found));
        assert_true(found.dual_bound <= optimum * (1 + 1e-12));
        assert_true(found.objective >= optimum * (1 - 1e-12));
        assert_true(is_spoilt || found.gap < settings.tol);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        FIXTURE_TEST(products_are_those_of_the_formed_matrix),
        FIXTURE_TEST(no_multiplier_lifts_the_bound_and_no_factor_lowers_the_objective),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
