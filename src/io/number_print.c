#include "io/number.h"
#include "io/powers.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* digits x 10^exponent */
typedef struct {
    uint64_t digits;
    int exponent;
} Decimal;

/* Scales the value, and the ends of the interval that rounds to it, to 17 or 18 digits; then drops
 * digits while the interval still holds an integer. For 1e-10 <= value < 1e15. */
static Decimal shortest_by_integers(double value) {
    uint64_t bits, hidden = UINT64_C(1) << 52;
    memcpy(&bits, &value, sizeof bits);
    uint64_t mantissa = bits % hidden + hidden;
    int binary = (int)(bits >> 52) - 1023;
    int scale = 16 - (int)floor(binary * (M_LN2 / M_LN10)), shift = 54 - binary - scale;

    /* In quarters of the last place. Below a power of two, doubles lie twice as close. */
    Wide quarter = POWERS_OF_FIVE[scale], exact = 4 * mantissa * quarter;
    uint64_t below = (uint64_t)((exact - (mantissa == hidden ? 1 : 2) * quarter) >> shift);
    uint64_t top = (uint64_t)((exact + 2 * quarter - 1) >> shift);
    uint64_t halves = (uint64_t)(exact >> (shift - 1));
    bool inexact = (Wide)halves << (shift - 1) != exact;
    for (; below / 10 < top / 10; below /= 10, top /= 10, halves /= 10, scale--)
        inexact |= halves % 10 != 0;

    uint64_t nearest = halves / 2 + (halves % 2 && (inexact || halves / 2 % 2));
    return (Decimal){nearest <= below ? below + 1 : nearest > top ? top : nearest, -scale};
}

static Decimal rounded_to(int count, double value) {
    char text[NUMBER_ROOM], *c = text;
    snprintf(text, sizeof text, "%.*e", count - 1, value);
    uint64_t digits = 0;
    for (; *c != 'e'; c++)
        if (*c >= '0' && *c <= '9')
            digits = 10 * digits + (uint64_t)(*c - '0');
    return (Decimal){digits, (int)strtol(c + 1, NULL, 10) - (count - 1)};
}

static bool reads_back(Decimal decimal, double value) {
    char text[NUMBER_ROOM];
    snprintf(text, sizeof text, "%" PRIu64 "e%d", decimal.digits, decimal.exponent);
    return strtod(text, NULL) == value;
}

static Decimal shortest_by_trial(double value) {
    int count = value < DBL_MIN ? 1 : DBL_DIG;
    Decimal decimal = rounded_to(count, value);
    while (count < DBL_DECIMAL_DIG && !reads_back(decimal, value))
        decimal = rounded_to(++count, value);
    while (decimal.digits % 10 == 0)
        decimal = (Decimal){decimal.digits / 10, decimal.exponent + 1};
    return decimal;
}

static char *print_exponent(char *out, int exponent) {
    out = stpcpy(out, exponent < 0 ? "e-" : "e+");
    if (abs(exponent) < 10)
        *out++ = '0';
    return number_print_natural(out, (uint64_t)abs(exponent));
}

/* Laid out as %g would: with an exponent below 1e-4 and from 1e16. */
static char *print_decimal(char *out, Decimal decimal) {
    char digits[NUMBER_ROOM];
    memset(digits, '0', sizeof digits);
    int count = (int)(number_print_natural(digits, decimal.digits) - digits);
    int point = count + decimal.exponent;
    bool scientific = point < -3 || point > 16;
    if (point <= 0 && !scientific)
        return mempcpy(mempcpy(out, "0.000", (size_t)(2 - point)), digits, (size_t)count);
    int whole = scientific ? 1 : point;
    out = mempcpy(out, digits, (size_t)whole);
    if (count > whole) {
        *out++ = '.';
        out = mempcpy(out, digits + whole, (size_t)(count - whole));
    }
    return scientific ? print_exponent(out, point - 1) : out;
}

char *number_print_natural(char *out, uint64_t value) {
    char digits[20], *end = digits + sizeof digits, *first = end;
    for (; value >= 100; value /= 100) {
        unsigned pair = (unsigned)(value % 100);
        *--first = (char)('0' + pair % 10);
        *--first = (char)('0' + pair / 10);
    }
    do
        *--first = (char)('0' + value % 10);
    while (value /= 10);
    return mempcpy(out, first, (size_t)(end - first));
}

char *number_print(char *out, double value) {
    if (isnan(value))
        return stpcpy(out, "NaN");
    if (signbit(value))
        *out++ = '-';
    value = fabs(value);
    if (isinf(value))
        return stpcpy(out, "Inf");
    if (value < 1e15 && value == (double)(int64_t)value)
        return number_print_natural(out, (uint64_t)value);
    bool moderate = value >= 1e-10 && value < 1e15;
    return print_decimal(out, moderate ? shortest_by_integers(value) : shortest_by_trial(value));
}

NumberText number_text(double value) {
    NumberText number;
    *number_print(number.text, value) = '\0';
    return number;
}
