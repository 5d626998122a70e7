/* Problems from text, through the solver, to their outputs. So that JSON can stand in a C string,
 * the text has ' for ". */
#ifndef FALC_TESTS_PROBLEMS_H
#define FALC_TESTS_PROBLEMS_H

#include "problem/outputs.h"
#include "testing.h"

typedef struct {
    Problem problem;
    Solution solution;
    Outputs outputs;
    Statistics statistics;
} Solved;

/* A copy with " for each '. */
const char *test_json(Fixture *f, const char *text);

/* As the file p.json, with one --set or NULL. False leaves the error in the fixture. */
bool test_try_document(Fixture *f, const char *text, const char *override, Document *document);
bool test_try_problem(Fixture *f, const char *text, const char *override, Problem *problem);

/* These fail the test on an error, and the second on any status but optimal at a tol of 1e-8. */
Problem test_problem(Fixture *f, const char *text);
Solved test_answer(Fixture *f, const char *text);

/* Fails the test if there is none of that name. */
const Matrix *test_output(const Solved *solved, const char *name);

/* An output has the shape and, to 1e-3, the entries of an inline array such as "[[1, 2]]". */
void assert_output(Fixture *f, const Solved *solved, const char *name, const char *expected);

#endif
