/* How the program ends. A batch ends with the highest code of its problems. */
#ifndef FALC_CLI_EXIT_CODE_H
#define FALC_CLI_EXIT_CODE_H

typedef enum {
    EXIT_OK = 0,
    EXIT_MACHINE = 1,
    EXIT_INPUT = 2,
    EXIT_UNPROVED = 3,
    EXIT_NO_OPTIMUM = 4,
    EXIT_SIGNAL = 128, /* plus the signal's number */
} ExitCode;

static inline ExitCode exit_code_worst(ExitCode a, ExitCode b) {
    return a > b ? a : b;
}

#endif
