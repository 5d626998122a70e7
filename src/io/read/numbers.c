#include "io/read/numbers.h"

#include <math.h>

typedef void Converter(const unsigned char *from, Index count, double *out);

/* IEEE binary16: a sign, 5 bits of exponent and 10 of fraction. */
static double half_value(uint16_t bits) {
    int exponent = bits >> 10 & 31, fraction = bits & 1023;
    double size = exponent == 31  ? (fraction ? NAN : INFINITY)
                  : exponent == 0 ? ldexp(fraction, -24)
                                  : ldexp(fraction + 1024, exponent - 25);
    return bits >> 15 ? -size : size;
}

#define CONVERTER(name, type, to_double)                                                           \
    static void name(const unsigned char *from, Index count, double *out) {                        \
        for (Index i = 0; i < count; i++, from += sizeof(type)) {                                  \
            type value;                                                                            \
            memcpy(&value, from, sizeof value);                                                    \
            out[i] = to_double(value);                                                             \
        }                                                                                          \
    }

CONVERTER(from_int8, int8_t, (double))
CONVERTER(from_uint8, uint8_t, (double))
CONVERTER(from_int16, int16_t, (double))
CONVERTER(from_uint16, uint16_t, (double))
CONVERTER(from_int32, int32_t, (double))
CONVERTER(from_uint32, uint32_t, (double))
CONVERTER(from_int64, int64_t, (double))
CONVERTER(from_uint64, uint64_t, (double))
CONVERTER(from_half, uint16_t, half_value)
CONVERTER(from_single, float, (double))

static void from_double(const unsigned char *from, Index count, double *out) {
    memcpy(out, from, (size_t)count * sizeof *out);
}

static const struct {
    const char *name;
    Index size;
    Converter *convert;
} TYPES[] = {
    [NUMBER_INT8] = {"int8", 1, from_int8},       [NUMBER_UINT8] = {"uint8", 1, from_uint8},
    [NUMBER_INT16] = {"int16", 2, from_int16},    [NUMBER_UINT16] = {"uint16", 2, from_uint16},
    [NUMBER_INT32] = {"int32", 4, from_int32},    [NUMBER_UINT32] = {"uint32", 4, from_uint32},
    [NUMBER_INT64] = {"int64", 8, from_int64},    [NUMBER_UINT64] = {"uint64", 8, from_uint64},
    [NUMBER_HALF] = {"half", 2, from_half},       [NUMBER_SINGLE] = {"single", 4, from_single},
    [NUMBER_DOUBLE] = {"double", 8, from_double},
};

Index number_type_size(NumberType type) {
    return TYPES[type].size;
}

const char *number_type_name(NumberType type) {
    return TYPES[type].name;
}

Index numbers_count(Numbers numbers) {
    return numbers.type == NUMBER_NONE ? 0 : numbers.bytes.size / TYPES[numbers.type].size;
}

void numbers_convert(Numbers numbers, Index first, Index count, double *out) {
    if (count == 0)
        return;
    Index size = TYPES[numbers.type].size;
    const unsigned char *from = numbers.bytes.at + first * size;
    if (numbers.big_endian == HOST_IS_BIG_ENDIAN) {
        TYPES[numbers.type].convert(from, count, out);
        return;
    }
    unsigned char swapped[4096];
    for (Index done = 0, part; done < count; done += part, from += part * size) {
        part = index_min(count - done, COUNT_OF(swapped) / size);
        for (Index i = 0; i < part * size; i++)
            swapped[i] = from[i ^ (size - 1)];
        TYPES[numbers.type].convert(swapped, part, out + done);
    }
}

void numbers_convert_parts(Numbers real, const Numbers *imaginary, Index first, Index count,
                           double *out) {
    if (!imaginary) {
        numbers_convert(real, first, count, out);
        return;
    }
    double re[256], im[COUNT_OF(re)];
    for (Index done = 0; done < count; done += COUNT_OF(re)) {
        Index run = index_min(count - done, COUNT_OF(re));
        numbers_convert(real, first + done, run, re);
        numbers_convert(*imaginary, first + done, run, im);
        for (Index k = 0; k < run; k++) {
            *out++ = re[k];
            *out++ = im[k];
        }
    }
}

double numbers_at(Numbers numbers, Index index) {
    double value;
    numbers_convert(numbers, index, 1, &value);
    return value;
}
