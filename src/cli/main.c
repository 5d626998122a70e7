#include "base/ranks.h"
#include "cli/command.h"
#include "cli/help.h"
#include "cli/messages.h"
#include "cli/signals.h"
#include "cli/stream.h"
#include "cli/ulimit.h"
#include "linalg/blas.h"
#include "problem/spelling.h"

#include <string.h>

static const Command *const COMMANDS[] = {
    &COMMAND_SOLVE,    &COMMAND_CHECK, &COMMAND_VERIFY, &COMMAND_APPLY,
    &COMMAND_GENERATE, &COMMAND_INFO,  &COMMAND_CAT,    &COMMAND_PLOT,
};

static const Command *find_command(const char *name) {
    for (Index i = 0; i < COUNT_OF(COMMANDS); i++)
        if (strcmp(COMMANDS[i]->name, name) == 0)
            return COMMANDS[i];
    return NULL;
}

static bool is_either(const char *word, const char *one, const char *other) {
    return strcmp(word, one) == 0 || strcmp(word, other) == 0;
}

static ExitCode run_command(const Command *command, int argc, char **argv, Arena *arena) {
    Arguments arguments;
    if (!arguments_parse(command, argc, argv, arena, &arguments))
        return report_failure(arena->error);
    if (arguments.wants_quiet)
        messages_silence();
    if (arguments.wants_help) {
        help_command(command, stdout);
        return EXIT_OK;
    }
    if (command->uses_blas && !ulimit_reserve_blas(arena->error))
        return report_failure(arena->error);
    return command->run(&arguments, arena);
}

static ExitCode refuse_command(const char *word) {
    Speller speller = {.typed = word};
    for (Index i = 0; i < COUNT_OF(COMMANDS); i++)
        speller_offer(&speller, COMMANDS[i]->name);
    if (strstr(word, ".json"))
        message_error("'%s' is not a command; try 'falc solve %s'", word, word);
    else if (word[0] == '-')
        message_error("'%s' is not a command, and options follow one; see 'falc --help'", word);
    else
        message_error("'%s' is not a command; %s", word, speller_advice(&speller).text);
    return EXIT_INPUT;
}

/* argv[0] is the first word after the program's name. */
static ExitCode dispatch(int argc, char **argv, Arena *arena) {
    const Command *command = find_command(argv[0]);
    if (command)
        return run_command(command, argc, argv, arena);
    if (is_either(argv[0], "--version", "-V")) {
        printf("falc %s\n%s\n", FALC_VERSION, blas_info().configuration);
    } else if (is_either(argv[0], "--help", "-h") || strcmp(argv[0], "help") == 0) {
        if (argc > 1 && (command = find_command(argv[1])))
            help_command(command, stdout);
        else
            help_program(COMMANDS, COUNT_OF(COMMANDS), stdout);
    } else {
        return refuse_command(argv[0]);
    }
    return EXIT_OK;
}

static ExitCode run(int argc, char **argv) {
    if (argc < 2) {
        help_program(COMMANDS, COUNT_OF(COMMANDS), stderr);
        return EXIT_INPUT;
    }
    Error error = {0};
    Arena arena = arena_create(&error);
    ExitCode code = dispatch(argc - 1, argv + 1, &arena);
    if (error.kind == ERROR_NONE && !stream_flush(stdout, "stdout", &error))
        code = report_failure(&error);
    arena_free(&arena);
    return code;
}

/* Ranks share a solve, and the first speaks for all. Anything else is left to it alone. */
int main(int argc, char **argv) {
    ulimit_shed_threads(argv);
    ranks_join();
    signals_prepare();
    bool is_first = ranks_first();
    if (argc < 2 || find_command(argv[1]) != &COMMAND_SOLVE) {
        ranks_leave(EXIT_OK);
        return (int)(is_first ? run(argc, argv) : EXIT_OK);
    }
    if (!is_first && !freopen("/dev/null", "w", stdout))
        return EXIT_MACHINE;
    return ranks_leave((int)run(argc, argv));
}
