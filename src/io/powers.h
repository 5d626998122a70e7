/* 10^k = 5^k 2^k, and 5^k fits 63 bits up to k = 27. Within that range 128-bit integers convert
 * between binary and decimal exactly, and several times faster than the C library. */
#ifndef FALC_IO_POWERS_H
#define FALC_IO_POWERS_H

#include <stdint.h>

__extension__ typedef unsigned __int128 Wide;

enum { MAX_POWER = 27 };

static const uint64_t POWERS_OF_FIVE[MAX_POWER + 1] = {
    1,
    5,
    25,
    125,
    625,
    3125,
    15625,
    78125,
    390625,
    1953125,
    9765625,
    48828125,
    244140625,
    1220703125,
    6103515625,
    30517578125,
    152587890625,
    762939453125,
    3814697265625,
    19073486328125,
    95367431640625,
    476837158203125,
    2384185791015625,
    11920928955078125,
    59604644775390625,
    298023223876953125,
    1490116119384765625,
    7450580596923828125,
};

#endif
