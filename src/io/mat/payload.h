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

/* Checks it, and makes a matrix of it. */
bool payload_load(Reader *reader, const Payload *payload, const ContentsEntry *entry, Arena *arena,
                  Matrix *matrix);

/* What the `data` of a numeric variable starts with. The payload lasts as long as the arena. */
typedef struct {
    bool (*read)(const FileVariable *variable, Arena *arena, Payload *payload);
} PayloadSource;

Loader payload_load_from_source;

#endif
