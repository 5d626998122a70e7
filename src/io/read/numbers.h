/* Numbers as binary files store them. */
#ifndef FALC_IO_READ_NUMBERS_H
#define FALC_IO_READ_NUMBERS_H

#include "io/bytes.h"

#define HOST_IS_BIG_ENDIAN (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__)

typedef enum {
    NUMBER_NONE,
    NUMBER_INT8,
    NUMBER_UINT8,
    NUMBER_INT16,
    NUMBER_UINT16,
    NUMBER_INT32,
    NUMBER_UINT32,
    NUMBER_INT64,
    NUMBER_UINT64,
    NUMBER_HALF,
    NUMBER_SINGLE,
    NUMBER_DOUBLE,
} NumberType;

/* The bytes need no alignment. */
typedef struct {
    Bytes bytes;
    NumberType type;
    bool big_endian;
} Numbers;

Index number_type_size(NumberType type);

/* As MATLAB calls the class: "uint8", "single". */
const char *number_type_name(NumberType type);

/* 0 for NUMBER_NONE. */
Index numbers_count(Numbers numbers);

void numbers_convert(Numbers numbers, Index first, Index count, double *out);

/* The same for entries that are stored as two arrays, or are real: `imaginary` is then NULL. */
void numbers_convert_parts(Numbers real, const Numbers *imaginary, Index first, Index count,
                           double *out);

double numbers_at(Numbers numbers, Index index);

/* The unsigned 32-bit word at a byte offset. */
static inline Index word_at(Bytes bytes, Index offset, bool big_endian) {
    uint32_t word;
    memcpy(&word, bytes.at + offset, sizeof word);
    return big_endian == HOST_IS_BIG_ENDIAN ? word : __builtin_bswap32(word);
}

#endif
