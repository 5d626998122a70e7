/* Formulas: the graphs that they build, their refusals, and printing and reading back. */
#include "io/number.h"
#include "linalg/entry.h"
#include "linalg/vector.h"
#include "model/linear_map.h"
#include "problem/formula/formula.h"
#include "support/problems.h"
#include "support/random_models.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MODELS = 150 };

#define A "[[1, 0, 2], [0, 3, 1]]"
#define S "[[2, 1], [0, 3]]"
#define W "[[1, 0, 1], [0, 1, 1]]"
#define NAMES                                                                                      \
    "'type': 'composite', 'variables': {'x': 3, 'c': 1, 'X': [2, 3], 'Y': [2, 3], 'Q': [2, 2]}, "  \
    "'data': {'A': " A ", 'b': [4, 5], 'mu': 0.5, 'S': " S ", 'W': " W ", 'u': [1, 1e999, 2], "    \
    "'M': [[1, null, 3], [1e999, 5, 6]], 'D': [[1, 2, 3], [4, 5, 6]], 'Z': ['1j', 2, 3]}"

static bool try_formula(Fixture *f, const char *key, const char *formula, Problem *problem) {
    Document document;
    const char *text = test_json(f, "{" NAMES ", 'minimize': []}");
    const char *override = arena_format(&f->arena, "%s=\"%s\"", key, formula);
    return document_parse(text, strlen(text), "p.json", "", (Strings){&override, 1}, &f->arena,
                          &document) &&
           problem_load(&document, 0, &f->arena, problem);
}

/* The same graph as the tree */

static bool same_matrix(const Matrix *a, const Matrix *b) {
    if (!a || !b || !shape_equal(a->shape, b->shape) || a->shape.is_complex != b->shape.is_complex)
        return !a && !b;
    for (Index k = 0; k < shape_size(a->shape); k++)
        for (Index part = 0; part < shape_parts(a->shape); part++)
            if (matrix_find(a, k)[part] != matrix_find(b, k)[part])
                return false;
    return true;
}

static bool same_args(const OperatorArgs *a, const OperatorArgs *b) {
    for (Index k = 0; k < a->count && k < b->count; k++)
        if (a->positions[k] != b->positions[k])
            return false;
    return same_matrix(a->matrix, b->matrix) && same_matrix(a->left, b->left) &&
           same_matrix(a->right, b->right) && a->count == b->count && a->rows == b->rows &&
           a->axis == b->axis && a->levels == b->levels &&
           index_max(a->moments, 1) == index_max(b->moments, 1);
}

static bool same_expr(const Expr *a, const Expr *b) {
    if (strcmp(expr_name(a), expr_name(b)) != 0 || !shape_equal(a->shape, b->shape) ||
        a->variable != b->variable || a->input_count != b->input_count ||
        (a->op && !same_args(&a->op->args, &b->op->args)))
        return false;
    for (Index k = 0; k < a->input_count; k++)
        if (!same_expr(a->inputs[k], b->inputs[k]))
            return false;
    return true;
}

static bool same_term(const Term *a, const Term *b) {
    const FunctionSpec *f = &a->function, *g = &b->function;
    return f->kind == g->kind && f->weight == g->weight && f->norm == g->norm &&
           f->radius == g->radius && f->threshold == g->threshold && f->level == g->level &&
           same_matrix(f->lower, g->lower) && same_matrix(f->upper, g->upper) &&
           same_matrix(f->coefficients, g->coefficients) && same_matrix(f->labels, g->labels) &&
           same_matrix(a->minus, b->minus) && same_expr(a->of, b->of);
}

typedef struct {
    const char *formula, *tree;
} Meaning;

#define OP(name, of, keys) "{'op': '" name "', 'of': " of keys "}"
#define SCALE(by, of) OP("scale", of, ", 'by': " by)
#define AX OP("matrix", "'x'", ", 'A': " A)
#define AX_C OP("sum", "[" AX ", " OP("matrix", "'c'", ", 'A': [1, 1]") "]", "")
#define SEEN OP("select", "'X'", ", 'mask': " W)
#define FN(name, of, keys) "{'fn': '" name "', 'of': " of keys "}"
#define IN(name, of, keys) "{'in': '" name "', 'of': " of keys "}"
#define WEIGHT(weight) ", 'weight': " weight
#define MINUS(data) ", 'minus': " data

static const Meaning OBJECTIVES[] = {
    {"nuclear(X) + mu * l1(Y)", FN("nuclear", "'X'", "") ", " FN("l1", "'Y'", WEIGHT("0.5"))},
    {"sum_squares(b - (A @ x + c)) / 2", FN("sum_squares", AX_C, WEIGHT("0.5") MINUS("[4, 5]"))},
    {"l2(-A @ x - c + b)^2", FN("sum_squares", AX_C, MINUS("[4, 5]"))},
    {"quantile(b - A @ x, level=0.25)",
     FN("quantile", SCALE("-1", AX), MINUS("[-4, -5]") ", 'level': 0.25")},
    {"huber(x, threshold=3 * mu, minus=1, weight=2)",
     FN("huber", "'x'", ", 'threshold': 1.5" MINUS("1") WEIGHT("2"))},
    {"2 * (l1(x) + linf(x) * 3)", FN("l1", "'x'", WEIGHT("2")) ", " FN("linf", "'x'", WEIGHT("6"))},
    {"(-2^2 + 2^-1 * 12 / 2 / 3 + sqrt(16)) * l1(x)", FN("l1", "'x'", "")},
    {"linf(A' @ b) * l1(x)", FN("l1", "'x'", WEIGHT("15"))},
    {"l1(X - Y)", FN("l1", OP("sum", "['X', " SCALE("-1", "'Y'") "]", ""), "")},
    {"l1(S @ X @ A')",
     FN("l1", OP("multiply", "'X'", ", 'left': " S ", 'right': [[1, 0], [0, 3], [2, 1]]"), "")},
    {"l1(W .* (X - D))", FN("l1", SCALE(W, "'X'"), MINUS("[[1, 0, 3], [0, 5, 6]]"))},
    {"l1(diff(X - D, axis=2)')",
     FN("l1", OP("transpose", OP("diff", "'X'", ", 'axis': 2"), ""), MINUS("[[1, 1], [1, 1]]"))},
    {"l1(wavelet(Q, family='db2', levels=1))",
     FN("l1", OP("wavelet", "'Q'", ", 'family': 'db2', 'levels': 1"), "")},
    {"l1(Q - c)",
     FN("l1",
        OP("sum",
           "['Q', " SCALE("-1", OP("reshape", OP("matrix", "'c'", ", 'A': [1, 1, 1, 1]"),
                                   ", 'shape': [2, 2]")) "]",
           ""),
        "")},
    {"l1(x - Z)", FN("l1", "'x'", MINUS("['1j', 2, 3]"))},
    {"l2(select(X - M, mask=W))", FN("l2", SEEN, MINUS("[1, 5, 3, 6]"))},
    {"l2(select(X, mask=W) - M)", FN("l2", SEEN, MINUS("[[1, null, 3], [1e999, 5, 6]]"))},
    {"groups(x, labels=[1, 1, 2])", FN("groups", "'x'", ", 'labels': [1, 1, 2]")},
    {"-trace(Q)", FN("linear", OP("trace", "'Q'", ""), ", 'coefficients': 1" WEIGHT("-1"))},
    {"trace(S @ Q)", FN("linear", "'Q'", ", 'coefficients': [[2, 0], [1, 3]]")},
    {"sum(D .* X)", FN("linear", "'X'", ", 'coefficients': [[1, 2, 3], [4, 5, 6]]")},
    {"[1, 2, 3]' @ x - c", FN("linear", "'x'", ", 'coefficients': [1, 2, 3]") ", " FN(
                               "linear", "'c'", ", 'coefficients': 1" WEIGHT("-1"))},
    {"sum(x - 1)",
     FN("linear", OP("matrix", "'x'", ", 'A': [[1, 1, 1]]"), ", 'coefficients': 1" MINUS("3"))},
};

static const Meaning CONSTRAINTS[] = {
    {"D == X + Y", IN("zero", OP("sum", "['X', 'Y']", ""), MINUS("[[1, 2, 3], [4, 5, 6]]"))},
    {"0 <= x", IN("nonnegative", "'x'", "")},
    {"A @ x >= b", IN("nonnegative", AX, MINUS("[4, 5]"))},
    {"A @ x + 1 <= b", IN("box", AX, ", 'upper': [3, 4]")},
    {"x >= -u", IN("box", "'x'", ", 'lower': [-1, -1e999, -2]")},
    {"u >= x >= 0", IN("box", "'x'", ", 'lower': 0, 'upper': [1, 1e999, 2]")},
    {"0 <= c <= trace(Q)",
     IN("nonnegative", "'c'", "") ", " IN(
         "nonnegative", OP("sum", "[" OP("trace", "'Q'", "") ", " SCALE("-1", "'c'") "]", ""), "")},
    {"3 >= 2 * linf(b - A @ x)", IN("ball", AX, ", 'norm': 'linf', 'radius': 1.5" MINUS("[4, 5]"))},
    {"fro(X) <= 0", IN("zero", "'X'", "")},
    {"psd(S - Q)", IN("psd", SCALE("-1", "'Q'"), MINUS("[[-2, -1], [0, -3]]"))},
    {"soc(stack(c, x - 1))", IN("soc", OP("stack", "['c', 'x']", ""), MINUS("[0, 1, 1, 1]"))},
    {"soc(stack(2, x))",
     IN("soc", OP("stack", "[" OP("matrix", "'x'", ", 'A': [[0, 0, 0]]") ", 'x']", ""),
        MINUS("[-2, 0, 0, 0]"))},
};

static void assert_meaning(Fixture *f, const char *key, const Meaning *row) {
    Problem read;
    if (!try_formula(f, key, row->formula, &read)) {
        fail_msg("%s: %s", row->formula, f->error.message);
        return;
    }
    const char *others = strcmp(key, "minimize") == 0 ? "subject_to" : "minimize";
    Model tree = test_problem(f, arena_format(&f->arena, "{" NAMES ", '%s': [], '%s': [%s]}",
                                              others, key, row->tree))
                     .model;
    assert_int_equal(read.model.term_count, tree.term_count);
    for (Index i = 0; i < tree.term_count; i++)
        if (!same_term(&read.model.terms[i], &tree.terms[i]))
            fail_msg("%s is not %s", row->formula, row->tree);
}

static void formulas_build_the_graph_of_the_tree(void **state) {
    for (Index k = 0; k < COUNT_OF(OBJECTIVES); k++)
        assert_meaning(*state, "minimize", &OBJECTIVES[k]);
    for (Index k = 0; k < COUNT_OF(CONSTRAINTS); k++)
        assert_meaning(*state, "subject_to", &CONSTRAINTS[k]);
}

/* Refusals */

typedef struct {
    const char *formula, *place, *cure;
} Refusal;

static const Refusal BAD_OBJECTIVES[] = {
    {"", "at the end", "expected a name"},
    {"l1(x", "at the end", "a comma or )"},
    {"2 l1(x)", "character 3,", "an operator"},
    {"l1(A.T @ b)", "character 5,", "write ' to transpose"},
    {"l1(x[1])", "character 5,", "select(x, indices="},
    {"l1(x(1))", "character 4,", "select(x, indices="},
    {"l1(A * x)", "character 6,", "write @ for the matrix product, or .*"},
    {"l1(A @ b)", "character 6,", "2 x 3 by 2 x 1"},
    {"l1(b .* x)", "character 6,", "2 x 1 by 3 x 1"},
    {"l1(x - b)", "character 6,", "3 x 1 and the other 2 x 1"},
    {"l1(x .* x)", "character 6,", "not convex"},
    {"l1(1 / c)", "character 8,", "not convex"},
    {"l1(x) / (mu - mu)", "character 13,", "divisor is 0"},
    {"l2(x) - l1(A @ x)", "character 9,", "not convex"},
    {"l1(x) * l1(x)", "character 1,", "not convex"},
    {"l1(x)^2", "character 6,", "l2(...)^2"},
    {"l1(l2(x))", "character 4,", "not convex"},
    {"l1(x) + nuclaer(X)", "character 9,", "did you mean \"nuclear\""},
    {"nu * l1(x)", "character 1,", "did you mean \"mu\""},
    {"norm(x, 1)", "character 1,", "name the norm"},
    {"huber(x)", "character 1,", "\"threshold\" is missing"},
    {"huber(x, 1.5)", "character 10,", "threshold=..."},
    {"huber(x, treshold=1)", "character 1,", "did you mean \"threshold\""},
    {"huber(x, threshold=-1)", "character 1,", "threshold: must be above 0"},
    {"l1(select(X, mask=W, mask=W))", "character 4,", "repeated"},
    {"l1(select(X, mask=Y))", "character 19,", "must be data"},
    {"l1(select(X, mask=S))", "character 4,", "mask: is 2 x 2"},
    {"l1(X - M)", "character 1,", "M: entry (1, 2) is missing"},
    {"l1(x - u)", "character 1,", "u: entry 2 is infinite"},
    {"l1(x) + 1", "character 9,", "a constant"},
    {"A @ x", "character 3,", "l1(...) or sum(...)"},
    {"Z' @ x", "character 4,", "real(...)"},
    {"1e99 * l1(x)", "character 8,", "1e90"},
    {"l1(x) <= 1", "character 7,", "subject_to"},
};

static const Refusal BAD_CONSTRAINTS[] = {
    {"x = 0", "character 3,", "write =="},
    {"x > 0", "character 3,", "write >="},
    {"x", "character 1,", "compares two sides"},
    {"pds(Q)", "character 1,", "did you mean \"psd\""},
    {"b >= 0", "character 3,", "no variable"},
    {"l2(x) >= 1", "character 1,", "not convex"},
    {"l2(x) == 1", "character 1,", "not convex"},
    {"-l2(x) <= 1", "character 2,", "convex"},
    {"l2(x) <= c", "character 10,", "soc(stack(t, x))"},
    {"l2(x) <= -1", "character 10,", "infeasible"},
    {"l2(x) <= select(M, indices=3)", "character 10,", "is NaN"},
    {"sum_squares(x) <= 1", "character 1,", "bound l1, l2"},
    {"2 <= x <= 1", "character 8,", "infeasible"},
    {"0 <= x >= 1", "character 8,", "alike"},
};

static void assert_refused(Fixture *f, const char *key, const Refusal *row) {
    Problem problem;
    if (try_formula(f, key, row->formula, &problem))
        fail_msg("%s was accepted", row->formula);
    if (!strstr(f->error.message, arena_format(&f->arena, "p.json: %s: %s", key, row->place)))
        fail_msg("%s: %s", row->formula, f->error.message);
    assert_input_error(f, row->cure);
}

static void refusals_give_the_place_and_the_cure(void **state) {
    for (Index k = 0; k < COUNT_OF(BAD_OBJECTIVES); k++)
        assert_refused(*state, "minimize", &BAD_OBJECTIVES[k]);
    for (Index k = 0; k < COUNT_OF(BAD_CONSTRAINTS); k++)
        assert_refused(*state, "subject_to", &BAD_CONSTRAINTS[k]);
}

static const char *nested(Fixture *f, const char *before, const char *after, int depth) {
    const char *text = "x";
    for (int level = 1; level < depth; level++)
        text = arena_format(&f->arena, "%s%s%s", before, text, after);
    return arena_format(&f->arena, "l1(%s)", text);
}

static void nesting_ends_at_256(void **state) {
    static const char *const AROUND[][2] = {{"(", ")"}, {"dct(", ")"}, {"", "'"}, {"", " * 1"}};
    Fixture *f = *state;
    Problem problem;
    for (Index k = 0; k < COUNT_OF(AROUND); k++) {
        const char *before = AROUND[k][0], *after = AROUND[k][1];
        assert_true(try_formula(f, "minimize", nested(f, before, after, 256), &problem));
        assert_false(try_formula(f, "minimize", nested(f, before, after, 257), &problem));
        assert_input_error(f, "nests beyond 256");
    }
}

/* Printing and reading back */

static void write_data(const Matrix *data, FILE *file) {
    Shape shape = data->shape;
    for (Index i = 0; i < shape.rows; i++)
        for (Index j = 0; j < shape.cols; j++) {
            const double *entry = matrix_find(data, i + j * shape.rows);
            fputs(j ? "," : (i ? "],[" : "[["), file);
            if (isinf(*entry))
                fputs(*entry > 0 ? "1e999" : "-1e999", file);
            else
                fprintf(file, shape.is_complex ? "\"%s\"" : "%s",
                        entry_text(entry, shape_parts(shape)).text);
        }
    fputs("]]", file);
}

static Model read_back(Fixture *f, const Model *model, const Formulas *formulas) {
    char *text;
    size_t length;
    FILE *file = open_memstream(&text, &length);
    fputs("{\"type\": \"composite\", \"variables\": {", file);
    for (const Variable *v = model->variables; v < model->variables + model->variable_count; v++)
        fprintf(file, "%s\"%s\": {\"shape\": [%" PRI_INDEX ", %" PRI_INDEX "], \"complex\": %s}",
                v > model->variables ? "," : "", v->name, SHAPE_SIDES(v->shape),
                v->shape.is_complex ? "true" : "false");
    fputs("}, \"data\": {", file);
    for (Index k = 0; k < formulas->data_count; k++) {
        fprintf(file, "%s\"%s\": ", k ? "," : "", formulas->data[k].name);
        write_data(&formulas->data[k].matrix, file);
    }
    fputs("}, \"minimize\": [", file);
    if (formulas->minimize)
        fprintf(file, "\"%s\"", formulas->minimize);
    fputs("], \"subject_to\": [", file);
    for (Index i = 0; i < formulas->subject_to.count; i++)
        fprintf(file, "%s\"%s\"", i ? "," : "", formulas->subject_to.items[i]);
    fputs("]}", file);
    fclose(file);
    Document document;
    Problem problem = {0};
    if (!document_parse(text, length, "p.json", "", (Strings){0}, &f->arena, &document) ||
        !problem_load(&document, 0, &f->arena, &problem))
        fail_msg("%s\n%s", f->error.message, text);
    free(text);
    return problem.model;
}

/* The term's value at x, or for a constraint the distance of K x - c from its set. */
static double measure(Fixture *f, const Term *term, double *const *x) {
    Shape shape = term->of->shape;
    Index size = shape_doubles(shape);
    double *residual = test_zeros(f, size), *nearest = test_zeros(f, size);
    linear_map_apply(linear_map_create(term->of, &f->arena), x, residual);
    if (term->minus)
        vector_combine(size, 1, residual, -1,
                       matrix_entries(term->minus, shape_size(shape), &f->arena), residual);
    FunctionContext context = {.workspace.arena = &f->arena, .plain = true};
    const Function *function = function_create(term->function, shape, &context);
    if (!term_is_constraint(term))
        return function_value(function, residual);
    function_prox(function, residual, (Step){1, NULL}, nearest);
    return vector_distance(size, residual, nearest);
}

/* The objective, and then the distance of each constraint. */
static double *measure_all(Fixture *f, const Model *model, double *const *x, Index room) {
    double *figures = test_zeros(f, room);
    for (Index i = 0, constraints = 0; i < model->term_count; i++)
        figures[term_is_constraint(&model->terms[i]) ? ++constraints : 0] +=
            measure(f, &model->terms[i], x);
    return figures;
}

static Index count_nodes(const Expr *expr) {
    Index count = strcmp(expr_name(expr), "complex") != 0;
    for (Index k = 0; k < expr->input_count; k++)
        count += count_nodes(expr->inputs[k]);
    return count;
}

static Index count_all_nodes(const Model *model) {
    Index count = 0;
    for (Index i = 0; i < model->term_count; i++)
        count += count_nodes(model->terms[i].of);
    return count;
}

/* What is read back is the same function under the same constraints, in a graph that is no larger:
 * only signs and numbers move, out of the operators. */
static void assert_round_trip(Fixture *f, const Model *model) {
    Formulas formulas;
    double **x = ARENA_NEW(&f->arena, double *, model->variable_count);
    for (Index j = 0; j < model->variable_count; j++) {
        model->variables[j].name = arena_format(&f->arena, "v%" PRI_INDEX, j);
        x[j] = test_normals(f, shape_doubles(model->variables[j].shape));
    }
    assert_true(formula_print(model, NULL, &f->arena, &formulas));
    Model read = read_back(f, model, &formulas);
    Index room = model->term_count + read.term_count + 1;
    assert_all_close(room, measure_all(f, &read, x, room), measure_all(f, model, x, room), 1e-9);
    assert_true(count_all_nodes(&read) <= count_all_nodes(model));
}

static void random_models_read_back(void **state) {
    Fixture *f = *state;
    for (int k = 0; k < MODELS; k++) {
        Known known = random_optimal_model(f, k % 3);
        assert_round_trip(f, &known.model);
        arena_free(&f->arena);
    }
}

static void named_types_and_every_operator_read_back(void **state) {
    static const char *const PROBLEMS[] = {
        "{'type': 'bp', 'A': " A ", 'b': [4, 5], 'intercept': true, 'groups': [1, 1, 2], "
        "'weights': [1, 2, 3], 'penalty': 0.1, 'ridge': 1, 'nonnegative': true}",
        "{'type': 'spcp', 'D': [[1, null], [3, 4]], 'delta': 0.1, 'norm': 'linf'}",
        "{'type': 'completion', 'M': [[1, null], [3, '4j']]}",
        "{'type': 'hankel', 'h': [8, 4, null, 1], 'length': 7}",
        "{'type': 'nuclear', 'A': [[1, 2, 3, 4]], 'b': [1], 'shape': [2, 2]}",
        "{'type': 'spca', 'Sigma': [[2, 1], [1, 3]], 'mu': 0.1, 'nu': 0.2}",
        "{" NAMES ", 'minimize': 'l21(gradient(iwavelet(wavelet(Q, family=db3), levels=1))) + "
        "l1(imag(conj(ifft(fft(X, axis=2))))) + l1(idct(dct(real(Z .* x)))) + "
        "nuclear(hankel(conv(X, kernel=b), rows=2, block=[3, 1])) + l1(diag(transpose(Q)))', "
        "'subject_to': 'box(X, upper=[1, 2, 3, 4, 5, 6])'}",
    };
    for (Index k = 0; k < COUNT_OF(PROBLEMS); k++) {
        Problem problem = test_problem(*state, PROBLEMS[k]);
        assert_round_trip(*state, &problem.model);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        FIXTURE_TEST(formulas_build_the_graph_of_the_tree),
        FIXTURE_TEST(refusals_give_the_place_and_the_cure),
        FIXTURE_TEST(nesting_ends_at_256),
        BOTH_FIELDS_TEST(random_models_read_back),
        FIXTURE_TEST(named_types_and_every_operator_read_back),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
