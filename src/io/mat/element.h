/* A version 5 file is a header and then elements: each a type, a size and that many bytes, padded
 * to a multiple of 8. A variable is an element made of elements. */
#ifndef FALC_IO_MAT_ELEMENT_H
#define FALC_IO_MAT_ELEMENT_H

#include "io/read/numbers.h"

enum { MAT_HEADER_BYTES = 128, MAT_VERSION_OFFSET = 124, MAT_TAG_BYTES = 8 };

enum { MAT_FT_MAT5 = 0x100, MAT_FT_MAT73 = 0x200 }; /* versions */

typedef enum {
    MAT_T_INT8 = 1,
    MAT_T_UINT8,
    MAT_T_INT16,
    MAT_T_UINT16,
    MAT_T_INT32,
    MAT_T_UINT32,
    MAT_T_SINGLE,
    MAT_T_DOUBLE = 9,
    MAT_T_INT64 = 12,
    MAT_T_UINT64,
    MAT_T_MATRIX,
    MAT_T_COMPRESSED,
} ElementType;

/* A variable's first word holds its class and its flags. */
enum {
    MAT_C_CELL = 1,
    MAT_C_STRUCT,
    MAT_C_OBJECT,
    MAT_C_CHAR,
    MAT_C_SPARSE,
    MAT_C_DOUBLE,
    MAT_C_SINGLE,
    MAT_C_INT8,
    MAT_C_UINT8,
    MAT_C_INT16,
    MAT_C_UINT16,
    MAT_C_INT32,
    MAT_C_UINT32,
    MAT_C_INT64,
    MAT_C_UINT64,
    MAT_C_FUNCTION,
    MAT_C_OPAQUE,
    MAT_F_LOGICAL = 0x200,
    MAT_F_COMPLEX = 0x800,
};

/* Those that are still to be read. */
typedef struct {
    Bytes bytes;
    bool big_endian;
} Elements;

typedef struct {
    Index type;
    Numbers numbers; /* of NUMBER_NONE unless the type is numeric */
} Element;

/* The version in the header, or 0. */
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
