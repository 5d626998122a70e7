/* The text of a formula, as an objective and as a constraint, over a few names. What is accepted
 * must also print. */
#include "harness.h"
#include "problem/formula/formula.h"

#include <stdlib.h>

static const char PROBLEM[] =
    "{\"type\": \"composite\", \"minimize\": \"l1(x)\","
    " \"variables\": {\"x\": 3, \"c\": 1, \"X\": [2, 3], \"z\": {\"shape\": 4, \"complex\": true}},"
    " \"data\": {\"A\": [[1, 0, 2], [0, 3, 1], [1, 1, 1]], \"b\": [1, 2, 3], \"mu\": 0.5,"
    " \"S\": [[2, 1], [1, 3]], \"W\": [[1, 0, 1], [0, 1, 1]], \"u\": [1, 1e999, 2],"
    " \"M\": [[1, null, \"2j\"], [null, 4, 5]]}}";

static void try_as(const char *key, const char *formula) {
    Error error = {0};
    Arena arena = arena_create(&error);
    cJSON *string = cJSON_CreateString(formula);
    char *quoted = cJSON_PrintUnformatted(string);
    const char *override = arena_format(&arena, "%s=%s", key, quoted);
    Document document;
    Problem problem;
    Formulas formulas;
    bool ok = document_parse(PROBLEM, sizeof PROBLEM - 1, "input", "", (Strings){&override, 1},
                             &arena, &document) &&
              problem_load(&document, 0, &arena, &problem) &&
              formula_print(&problem.model, document.tree, &arena, &formulas);
    fuzz_check_outcome(ok, &error);
    free(quoted);
    cJSON_Delete(string);
    arena_free(&arena);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    char *formula = strndup((const char *)data, size);
    try_as("minimize", formula);
    try_as("subject_to", formula);
    free(formula);
    return 0;
}
