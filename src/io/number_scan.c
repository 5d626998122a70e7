#include "io/number.h"
#include "io/powers.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    EXACT_DIGITS = 19,     /* fit 64 bits */
    DECIDING_DIGITS = 768, /* later ones matter to a double only by not all being 0 */
};

static bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

/* Wraps around after EXACT_DIGITS. */
static const char *append_digits(const char *c, uint64_t *digits) {
    uint64_t sum = *digits;
    for (uint64_t digit; (digit = (uint64_t)(unsigned char)*c - '0') < 10; c++)
        sum = 10 * sum + digit;
    *digits = sum;
    return c;
}

static double power_of_two(int exponent) {
    uint64_t bits = (uint64_t)(exponent + 1023) << 52;
    double power;
    memcpy(&power, &bits, sizeof power);
    return power;
}

/* digits x 10^exponent, rounded once. A quotient keeps 62 bits or more, and its last bit tells the
 * rounding whether there was a remainder. */
static double scale_by_integers(uint64_t digits, int exponent) {
    if (exponent >= 0)
        return (double)((Wide)digits * POWERS_OF_FIVE[exponent]) * power_of_two(exponent);
    uint64_t divisor = POWERS_OF_FIVE[-exponent];
    int shift = 62 + __builtin_clzll(digits) - __builtin_clzll(divisor);
    Wide dividend = (Wide)digits << shift;
    int64_t quotient = (int64_t)(dividend / divisor);
    quotient |= (Wide)quotient * divisor != dividend;
    return (double)quotient * power_of_two(exponent - shift);
}

/* The library is given no decimal point, so that the locale has no say. */
static double scale_by_library(const char *first, const char *end, Index exponent) {
    char text[DECIDING_DIGITS + 32];
    int count = 0;
    for (const char *c = first; c < end; c++) {
        if (!is_digit(*c))
            continue;
        if (count <= DECIDING_DIGITS) {
            text[count++] = *c;
        } else {
            exponent++;
            if (*c != '0')
                text[DECIDING_DIGITS] = '1';
        }
    }
    snprintf(text + count, sizeof text - (size_t)count, "e%" PRI_INDEX, exponent);
    return strtod(text, NULL);
}

static const char *add_exponent(const char *c, Index *exponent) {
    if (*c != 'e' && *c != 'E' && *c != 'd' && *c != 'D')
        return c;
    Index size;
    const char *end = number_scan_natural(c + 1 + (c[1] == '-' || c[1] == '+'), &size);
    if (!end)
        return c;
    *exponent += (c[1] == '-' ? -1 : 1) * index_min(size, INT64_MAX / 4);
    return end;
}

static const char *scan_word(const char *text, double *value) {
    static const struct {
        const char *word;
        double value;
    } words[] = {{"nan", NAN}, {"infinity", INFINITY}, {"inf", INFINITY}};
    for (Index i = 0; i < COUNT_OF(words); i++)
        if (strncasecmp(text, words[i].word, strlen(words[i].word)) == 0) {
            *value = words[i].value;
            return text + strlen(words[i].word);
        }
    return NULL;
}

static const char *scan_magnitude(const char *text, char mark, double *value) {
    uint64_t digits = 0;
    const char *end = append_digits(text, &digits);
    Index count = end - text, exponent = 0;
    if (*end == mark) {
        const char *fraction = end + 1;
        end = append_digits(fraction, &digits);
        exponent = fraction - end;
        count -= exponent;
    }
    if (count == 0)
        return scan_word(text, value);
    const char *first = text, *after = add_exponent(end, &exponent);
    for (; count > EXACT_DIGITS && (*first == '0' || *first == mark); first++)
        count -= *first == '0';
    if (count <= EXACT_DIGITS && (digits == 0 || exponent == 0))
        *value = (double)digits;
    else if (count <= EXACT_DIGITS && exponent >= -MAX_POWER && exponent <= MAX_POWER)
        *value = scale_by_integers(digits, (int)exponent);
    else
        *value = scale_by_library(first, end, exponent);
    return after;
}

const char *number_scan(const char *text, char mark, double *value) {
    const char *end = scan_magnitude(text + (*text == '-' || *text == '+'), mark, value);
    if (end)
        *value = copysign(*value, 0.5 - (*text == '-'));
    return end;
}

const char *number_scan_natural(const char *text, Index *value) {
    uint64_t digits = 0;
    const char *end = append_digits(text, &digits);
    bool fits = end - text < EXACT_DIGITS || end - text - (Index)strspn(text, "0") < EXACT_DIGITS;
    *value = fits ? (Index)digits : INT64_MAX;
    return end > text ? end : NULL;
}
