/* What the fuzz targets share. Beyond the sanitizers' statistics, a broken promise aborts. */
#ifndef FALC_TESTS_FUZZ_HARNESS_H
#define FALC_TESTS_FUZZ_HARNESS_H

#include "io/read/reader.h"

/* Returns -1 to keep an input out of the corpus. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* The input with a NUL after it, in a block of just that size, so that a read beyond is caught. */
Bytes fuzz_bytes(const uint8_t *data, size_t size, Arena *arena);

/* A refusal must be an input error with a message, and a success must leave none. */
void fuzz_check_outcome(bool ok, const Error *error);

typedef bool Scanner(Reader *reader, Bytes bytes);

/* Scans the input, loads the selection from every variable, and checks what an Array promises. */
void fuzz_selection(const uint8_t *data, size_t size, Scanner *scan, DataSelection selection);

static inline void fuzz_data(const uint8_t *data, size_t size, Scanner *scan) {
    fuzz_selection(data, size, scan, (DataSelection){0});
}

#endif
