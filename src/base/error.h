/* Failures as values: a function that fails describes why and returns false or NULL. */
#ifndef FALC_BASE_ERROR_H
#define FALC_BASE_ERROR_H

#include <stdbool.h>

#define PRINTF_LIKE(string, first) __attribute__((format(printf, string, first)))

typedef enum {
    ERROR_NONE,
    ERROR_INPUT,  /* the user can mend it */
    ERROR_SYSTEM, /* the machine failed us */
} ErrorKind;

typedef struct {
    ErrorKind kind;
    char message[2048];
} Error;

/* Keeps the first failure only: later ones are its consequences. */
PRINTF_LIKE(3, 4) void error_set(Error *error, ErrorKind kind, const char *format, ...);

/* Puts "PLACE: " before the message, as the failure travels up. */
PRINTF_LIKE(2, 3) void error_prefix(Error *error, const char *format, ...);

/* The same as expressions that are false, for `return fail_input(...)`. */
#define fail_input(error, ...) (error_set(error, ERROR_INPUT, __VA_ARGS__), false)
#define fail_system(error, ...) (error_set(error, ERROR_SYSTEM, __VA_ARGS__), false)
#define fail_at(error, ...) (error_prefix(error, __VA_ARGS__), false)

#endif
