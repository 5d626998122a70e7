/* The numbers of a variable in a binary .mat: dense, or sparse in compressed columns. */
#ifndef FALC_IO_MAT_PAYLOAD_H
#define FALC_IO_MAT_PAYLOAD_H

#include "io/read/numbers.h"
#include "io/read/reader.h"

typedef struct {
    Numbers values, imaginary;
    Numbers rows, starts; /* if sparse: each value's row, and each column's first value */
} Payload;

/* Whether the counts agree with one another and with the entry's axes. */
bool payload_check(const Payload *payload, const ContentsEntry *entry, Error *error);

/* For a payload that passed the check. */
bool payload_load(Reader *reader, const Payload *payload, bool sparse, Arena *arena,
                  Matrix *matrix);

/* Checks a payload and makes a copy of it the variable's data. */
bool payload_attach(Reader *reader, const Payload *payload, FileVariable *variable);

#endif
