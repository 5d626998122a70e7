/* Whole commands, with their kth allocation failing, for each k. Every run must end in a clean
 * error, or do without that memory and succeed. The linker sends calloc, which serves the arenas,
 * through this file. Under the sanitizers a leak on any of these paths fails too. */
#include "support/testing.h"

#include "cli/command.h"
#include "cli/messages.h"

#include <cJSON.h>
#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static Index countdown; /* the allocation that takes it to 0 fails */
static char folder[] = "/tmp/falc-test-XXXXXX";
static char *examples;

static bool fails_now(void) {
    if (--countdown != 0)
        return false;
    errno = ENOMEM;
    return true;
}

void *real_calloc(size_t count, size_t size) __asm__("__real_calloc");
void *failing_calloc(size_t count, size_t size) __asm__("__wrap_calloc");

void *failing_calloc(size_t count, size_t size) {
    return fails_now() ? NULL : real_calloc(count, size);
}

static void *failing_malloc(size_t size) {
    return fails_now() ? NULL : malloc(size);
}

/* As main does, with stdout and stderr in the file "said". */
static ExitCode run_command(const Command *command, const char *const *words) {
    char *argv[16] = {(char *)command->name};
    int argc = 1;
    for (; words[argc - 1]; argc++)
        argv[argc] = (char *)words[argc - 1];
    int said = open("said", O_WRONLY | O_CREAT | O_TRUNC, 0600), out = dup(1), err = dup(2);
    fflush(NULL);
    dup2(said, 1), dup2(said, 2), close(said);

    optind = 0; /* getopt starts afresh */
    Error error = {0};
    Arena arena = arena_create(&error);
    Arguments arguments;
    ExitCode code = arguments_parse(command, argc, argv, &arena, &arguments)
                        ? command->run(&arguments, &arena)
                        : report_failure(&error);
    arena_free(&arena);

    fflush(NULL);
    dup2(out, 1), dup2(err, 2), close(out), close(err);
    return code;
}

static const char *what_was_said(void) {
    static char text[1 << 16];
    FILE *file = fopen("said", "r");
    assert_non_null(file);
    text[fread(text, 1, sizeof text - 1, file)] = '\0';
    fclose(file);
    return text;
}

/* Work in progress is hidden; a result is there whole or not at all. */
static void assert_nothing_half_written(void) {
    glob_t hidden;
    assert_int_equal(glob(".[!.]*", 0, NULL, &hidden), GLOB_NOMATCH);
    globfree(&hidden);
}

static void assert_survives(const Command *command, ExitCode otherwise, const char *const *words) {
    for (Index k = 1;; k++) {
        countdown = k;
        ExitCode code = run_command(command, words);
        bool reached = countdown <= 0;
        countdown = 0;
        bool clean = reached && code == EXIT_MACHINE && strstr(what_was_said(), "memory");
        if (!clean && code != otherwise)
            fail_msg("%s %s, allocation %" PRI_INDEX ": exit %d\n%s", command->name, words[0], k,
                     code, what_was_said());
        assert_nothing_half_written();
        if (!reached) {
            assert_true(k > 10);
            return;
        }
    }
}

#define SURVIVES(command, code, ...)                                                               \
    assert_survives(&(command), code, (const char *[]){__VA_ARGS__, NULL})

static const char *example(Fixture *f, const char *name) {
    return arena_format(&f->arena, "%s/%s.json", examples, name);
}

static void each_kind_of_plan_and_of_output(void **state) {
    static const char *const names[] = {"bp", "partial-dct", "spcp", "spca", "deblur", "hankel"};
    for (Index k = 0; k < COUNT_OF(names); k++)
        SURVIVES(COMMAND_SOLVE, EXIT_OK, example(*state, names[k]), "-o", "out", "--tol=0.1",
                 "--feas-tol=0.1");
    SURVIVES(COMMAND_VERIFY, EXIT_OK, example(*state, "hankel"), "-o", "out");
}

static void sweeps_starts_and_other_formats(void **state) {
    const char *problem = example(*state, "sweep");
    SURVIVES(COMMAND_SOLVE, EXIT_OK, problem, "-o", "out", "--set=sweep.penalty=[64,32]",
             "--format=mtx");
    SURVIVES(COMMAND_SOLVE, EXIT_OK, problem, "-o", "next", "--set=penalty=1", "--start=out",
             "--format=npy", "--print=x");
    SURVIVES(COMMAND_SOLVE, EXIT_UNPROVED, example(*state, "nuclear"), "-o", "out",
             "--schedule=paper", "--format=csv", "--max-iter=2");
}

static void a_refit_and_its_use(void **state) {
    SURVIVES(COMMAND_SOLVE, EXIT_OK, example(*state, "completion"), "-o", "out", "--tol=0.1",
             "--feas-tol=0.1", "--set=refit=true");
    SURVIVES(COMMAND_VERIFY, EXIT_OK, "out");
    SURVIVES(COMMAND_APPLY, EXIT_OK, "out", "--top=1");
}

static void formulas_read_and_printed(void **state) {
    SURVIVES(COMMAND_CHECK, EXIT_OK, example(*state, "conic"),
             "--set=minimize=linf(ring') * huber(ring @ X @ ring - sum(X), threshold=2^-1) + "
             "sum(ring .* X) - trace(ring @ X) + l1(fft(select(ring - X, indices=[1, 7])))",
             "--set=subject_to=[\"-1 <= X <= ring\", \"soc(stack(2, X - 1))\", \"l2(X) <= 3\"]");
}

static void regressions(void **state) {
    const char *problem = example(*state, "regression");
    SURVIVES(COMMAND_SOLVE, EXIT_OK, problem, "-o", "out",
             "--set=path={\"count\": 3, \"folds\": 2}", "--set=groups=[1, 2, 2, 3, 3, 4, 4]",
             "--set=refit=true");
    SURVIVES(COMMAND_VERIFY, EXIT_OK, "out");
    SURVIVES(COMMAND_SOLVE, EXIT_OK, example(*state, "bp"), "-o", "out", "--threads=1",
             "--set=A=[[1, 2, 0], [0, 1, 3]]", "--set=b=[[1, 0], [2, 1]]", "--set=truth=null",
             "--set=row_weights=[1, 2]");
    SURVIVES(COMMAND_VERIFY, EXIT_OK, "out");
}

static void every_node_of_json_too(void **state) {
    (void)state;
    cJSON_InitHooks(&(cJSON_Hooks){failing_malloc, free});
    SURVIVES(COMMAND_GENERATE, EXIT_OK, "completion", "--rows=4", "-o", "made");
    SURVIVES(COMMAND_CHECK, EXIT_OK, "made/problem.json", "--dot");
    SURVIVES(COMMAND_SOLVE, EXIT_OK, "made/problem.json", "--set=solver.tol=0.1");
    SURVIVES(COMMAND_VERIFY, EXIT_OK, "made/problem.json");
    cJSON_InitHooks(NULL);
}

static int enter_folder(void **state) {
    (void)state;
    examples = realpath("problems", NULL);
    return !examples || !mkdtemp(folder) || chdir(folder);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place) {
    (void)status, (void)kind, (void)place;
    return remove(path);
}

static int remove_folder(void **state) {
    (void)state;
    free(examples);
    return nftw(folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        FIXTURE_TEST(each_kind_of_plan_and_of_output),
        FIXTURE_TEST(sweeps_starts_and_other_formats),
        FIXTURE_TEST(a_refit_and_its_use),
        FIXTURE_TEST(formulas_read_and_printed),
        FIXTURE_TEST(regressions),
        FIXTURE_TEST(every_node_of_json_too),
    };
    return cmocka_run_group_tests(tests, enter_folder, remove_folder);
}
