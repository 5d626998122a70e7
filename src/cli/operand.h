/* DATA on the command line: a file, the object form of data, or a variable of a result. */
#ifndef FALC_CLI_OPERAND_H
#define FALC_CLI_OPERAND_H

#include "io/format.h"
#include "io/read.h"

typedef struct {
    DataSource source;
    const char *name;   /* the variable as it was typed, or NULL */
    const char *result; /* the folder, if it is a variable of a result; else NULL */
    Format format;      /* of that */
} Operand;

bool operand_parse(const char *text, Arena *arena, Operand *operand);

/* A result's legend is read only `with_legend`, or if the selection may need it. */
bool operand_read(const Operand *operand, bool with_legend, Arena *arena, Warnings *warnings,
                  Array *array);

#endif
