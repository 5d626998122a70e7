#include "models.h"

#include "linalg/blas.h"

#include <math.h>

const Expr *test_variable(Fixture *f, Model *model, Index rows, Index cols) {
    const Expr *variable = model_add_variable(model, "x", (Shape){rows, cols}, &f->arena);
    assert_non_null(variable);
    return variable;
}

void test_term(Fixture *f, Model *model, FunctionSpec function, const Expr *of,
               const Matrix *minus) {
    assert_true(model_add_term(model, (Term){function, of, minus}, &f->arena));
}

const Expr *test_times(Fixture *f, const Matrix *a, const Expr *of) {
    return expr_apply(&OP_MATRIX, (OperatorArgs){.matrix = a}, of, &f->arena);
}

static Matrix *low_rank(Fixture *f, Shape shape, Index rank) {
    Matrix *product = test_matrix(f, shape.rows, shape.cols);
    blas_gemm(PLAIN, PLAIN, shape, rank, 1, test_normals(f, shape.rows * rank),
              test_normals(f, rank * shape.cols), 0, product->values);
    return product;
}

Planted planted_pcp(Fixture *f, Shape shape, Index rank, FunctionSpec fit) {
    Planted p = {.data = test_matrix(f, shape.rows, shape.cols), .truth = low_rank(f, shape, rank)};
    for (Index i = 0; i < p.data->count; i++)
        p.data->values[i] =
            p.truth->values[i] + (random_uniform(&f->random) < 0.05 ? 5 * p.data->values[i] : 0);
    const Expr *parts[] = {test_variable(f, &p.model, shape.rows, shape.cols),
                           test_variable(f, &p.model, shape.rows, shape.cols)};
    double weight = 1 / sqrt((double)index_max(shape.rows, shape.cols));
    test_term(f, &p.model, (FunctionSpec){.kind = &FN_NUCLEAR, .weight = 1}, parts[0], NULL);
    test_term(f, &p.model, (FunctionSpec){.kind = &FN_L1, .weight = weight}, parts[1], NULL);
    test_term(f, &p.model, fit, expr_sum(parts, 2, &f->arena), p.data);
    return p;
}

Planted planted_bp(Fixture *f, Shape shape, Index nonzeros, FunctionSpec fit) {
    Planted p = {.data = test_matrix(f, shape.rows, 1), .truth = test_matrix(f, shape.cols, 1)};
    for (Index j = nonzeros; j < shape.cols; j++)
        p.truth->values[j] = 0;
    const Matrix *a = test_matrix(f, shape.rows, shape.cols);
    blas_gemv(PLAIN, shape, 1, a->values, p.truth->values, 0, p.data->values);
    const Expr *x = test_variable(f, &p.model, shape.cols, 1);
    test_term(f, &p.model, (FunctionSpec){.kind = &FN_L1, .weight = 1}, x, NULL);
    test_term(f, &p.model, fit, test_times(f, a, x), p.data);
    return p;
}

Planted planted_completion(Fixture *f, Shape shape, Index rank, double share, FunctionSpec fit) {
    const Matrix *seen = test_sparse_matrix(f, shape.rows, shape.cols, share);
    Planted p = {.data = test_matrix(f, seen->count, 1), .truth = low_rank(f, shape, rank)};
    for (Index k = 0; k < seen->count; k++)
        p.data->values[k] = p.truth->values[seen->positions[k]];
    const Expr *x = test_variable(f, &p.model, shape.rows, shape.cols);
    OperatorArgs selection = {.positions = seen->positions, .count = seen->count};
    test_term(f, &p.model, (FunctionSpec){.kind = &FN_NUCLEAR, .weight = 1}, x, NULL);
    test_term(f, &p.model, fit, expr_apply(&OP_SELECT, selection, x, &f->arena), p.data);
    return p;
}

Settings settings_at(double tol) {
    Settings settings = settings_default();
    settings.tol = tol;
    settings.feas_tol = settings_default_feas_tol(tol);
    settings.threads = 1;
    return settings;
}

Solution test_solve(Fixture *f, const Model *model, Settings settings, const Point *start) {
    Solution solution;
    assert_true(engine_solve(model, &settings, start, NULL, &f->arena, &solution));
    assert_true(isfinite(solution.certificate.objective));
    return solution;
}

Solution test_prove(Fixture *f, const Model *model, Settings settings) {
    Solution solution = test_solve(f, model, settings, NULL);
    assert_string_equal(status_name(solution.status), "optimal");
    Certificate plain;
    assert_true(engine_verify(model, &settings, &solution.point, &f->arena, &plain));
    assert_true(certificate_holds(&plain, &settings));
    assert_close(plain.objective, solution.certificate.objective, 1e-10);
    return solution;
}
