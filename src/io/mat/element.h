/* A version 5 file is a header and then elements: each a type, a size and that many bytes, padded
 * to a multiple of 8. A variable is an element made of elements. matio names the constants. */
#ifndef FALC_IO_MAT_ELEMENT_H
#define FALC_IO_MAT_ELEMENT_H

#include "io/read/numbers.h"

#include <matio.h>

enum { MAT_HEADER_BYTES = 128, MAT_VERSION_OFFSET = 124, MAT_TAG_BYTES = 8 };

/* Those that are still to be read. */
typedef struct {
    Bytes bytes;
    bool big_endian;
} Elements;

typedef struct {
    Index type;
    Numbers numbers; /* of NUMBER_NONE unless the type is numeric */
} Element;

/* The version in the header, as matio's mat_ft has it, or 0. */
int elements_open(Bytes file, Elements *elements);

bool elements_next(Elements *elements, Error *error, Element *element);

/* The same for an element that must hold numbers. */
bool elements_next_numbers(Elements *elements, Error *error, Numbers *numbers);

NumberType element_number_type(Index type);

/* "double", "cell"; NULL for a class that does not exist. */
const char *mat_class_name(Index class_code);

static inline bool mat_class_is_numeric(Index class_code) {
    return class_code >= MAT_C_SPARSE && class_code <= MAT_C_UINT64;
}

#endif
