#include "problems.h"

#include "linalg/compare.h"
#include "problem/inline_array.h"

#include <string.h>

const char *test_json(Fixture *f, const char *text) {
    char *json = arena_format(&f->arena, "%s", text);
    assert_non_null(json);
    for (char *c = json; (c = strchr(c, '\''));)
        *c = '"';
    return json;
}

bool test_try_document(Fixture *f, const char *text, const char *override, Document *document) {
    Strings overrides = {&override, override != NULL};
    return document_parse(test_json(f, text), strlen(text), "p.json", "", overrides, &f->arena,
                          document);
}

bool test_try_problem(Fixture *f, const char *text, const char *override, Problem *problem) {
    Document document;
    return test_try_document(f, text, override, &document) &&
           problem_load(&document, 0, &f->arena, problem);
}

static Problem load(Fixture *f, const char *text, const char *override) {
    Problem problem = {0};
    if (!test_try_problem(f, text, override, &problem))
        fail_msg("%s\n%s", text, f->error.message);
    return problem;
}

Problem test_problem(Fixture *f, const char *text) {
    return load(f, text, NULL);
}

Solved test_answer(Fixture *f, const char *text) {
    Solved s = {.problem = load(f, text, "solver.tol=1e-8")};
    Problem *problem = &s.problem;
    if (!problem_solve(problem, &(Start){0}, NULL, &f->arena, &s.solution) ||
        !outputs_create(problem, &s.solution.point, &f->arena, &s.outputs) ||
        !outputs_assess(problem, &s.solution, &s.outputs, &f->arena, &s.statistics))
        fail_msg("%s\n%s", text, f->error.message);
    if (s.solution.status != STATUS_OPTIMAL)
        fail_msg("%s\n%s", text, status_name(s.solution.status));
    return s;
}

const Matrix *test_output(const Solved *solved, const char *name) {
    const Matrix *found = outputs_find(&solved->outputs, name);
    if (!found)
        fail_msg("there is no output %s", name);
    return found;
}

void assert_output(Fixture *f, const Solved *solved, const char *name, const char *expected) {
    const cJSON *node = json_parse(expected, strlen(expected), name, &f->arena);
    Matrix wanted;
    assert_true(node && inline_array_read(node, &f->arena, &wanted));
    double difference = compare_matrices(test_output(solved, name), &wanted);
    if (!(difference <= 1e-3))
        fail_msg("%s differs from %s by %g", name, expected, difference);
}
