/* Decimal conversion, held to the C library's. */
#include "io/number.h"
#include "support/testing.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { TRIALS = 30000 };

static void assert_scans_as_strtod(const char *text) {
    double ours = NAN, theirs = strtod(text, NULL);
    assert_ptr_equal(number_scan(text, '.', &ours), text + strlen(text));
    if (ours != theirs || signbit(ours) != signbit(theirs))
        fail_msg("%s gave %a, not %a", text, ours, theirs);
}

/* It reads back, and is as the fewest digits of %g that do, unless it is shorter still. */
static void assert_prints_shortest(double value) {
    NumberText ours = number_text(value);
    if (strtod(ours.text, NULL) != value)
        fail_msg("%a printed as %s", value, ours.text);
    assert_scans_as_strtod(ours.text);
    char theirs[320];
    int digits = 15;
    do
        snprintf(theirs, sizeof theirs, "%.*g", digits++, value);
    while (strtod(theirs, NULL) != value);
    if (fabs(value) < 1e15 && strlen(ours.text) >= strlen(theirs))
        assert_string_equal(ours.text, theirs);
}

static void prints_familiar_numbers_plainly(void **state) {
    (void)state;
    static const struct {
        double value;
        const char *text;
    } cases[] = {
        {0.1, "0.1"},
        {3, "3"},
        {-0.0, "-0"},
        {1e-8, "1e-08"},
        {0.0001, "0.0001"},
        {1e15, "1000000000000000"},
        {1e16, "1e+16"},
        {0.1 + 0.2, "0.30000000000000004"},
        {0x1p53 - 1, "9007199254740991"},
        {5e-324, "5e-324"},
        {-DBL_MAX, "-1.7976931348623157e+308"},
        {NAN, "NaN"},
        {-INFINITY, "-Inf"},
    };
    for (Index i = 0; i < COUNT_OF(cases); i++)
        assert_string_equal(number_text(cases[i].value).text, cases[i].text);
}

static void prints_the_fewest_digits_that_read_back(void **state) {
    Fixture *f = *state;
    for (int trial = 0; trial < TRIALS; trial++) {
        int exponent = trial % 8 ? (int)random_below(&f->random, 100) - 40
                                 : (int)random_below(&f->random, 2097) - 1074;
        assert_prints_shortest(ldexp(1 + random_uniform(&f->random), exponent));
        assert_prints_shortest((double)random_below(&f->random, 100000) / pow(10, trial % 15));
        assert_prints_shortest((float)-random_uniform(&f->random));
    }
}

static void prints_around_powers_of_two_and_ten(void **state) {
    (void)state;
    for (int k = -70; k <= 70; k++)
        for (int base = 2; base <= 10; base += 8) {
            double power = pow(base, k);
            assert_prints_shortest(nextafter(power, 0));
            assert_prints_shortest(power);
            assert_prints_shortest(nextafter(power, INFINITY));
        }
}

static void scans_random_digits_to_the_nearest_double(void **state) {
    Fixture *f = *state;
    for (int trial = 0; trial < TRIALS; trial++) {
        char text[64];
        Index count = 2 + random_below(&f->random, 22);
        for (Index i = 0; i < count; i++)
            text[i] = (char)('0' + random_below(&f->random, 10));
        text[random_below(&f->random, count)] = '.';
        snprintf(text + count, 32, "e%" PRI_INDEX, random_below(&f->random, 70) - 35);
        assert_scans_as_strtod(text);
    }
}

static void scans_ties_and_extremes(void **state) {
    Fixture *f = *state;
    static const char *const texts[] = {
        "9007199254740993",
        "9007199254740995",
        "4503599627370496.5",
        "4503599627370497.5",
        "4503599627370496.501",
        "9999999999999999999e27",
        "1e-27",
        "18446744073709551616",
        "0.000000000000000000000000000001",
        "-0",
        "0e999",
        "1e999",
        "1e-999",
        "1e99999999999999999999",
        "2.4703282292062328e-324",
        "+.5",
        "12.",
        "-inf",
        "Infinity",
    };
    for (Index i = 0; i < COUNT_OF(texts); i++)
        assert_scans_as_strtod(texts[i]);
    assert_scans_as_strtod(arena_format(&f->arena, "9007199254740993.%01000d", 0));
    assert_scans_as_strtod(arena_format(&f->arena, "9007199254740993.%01000d", 1));
}

static void scans_other_spellings_and_stops_at_the_rest(void **state) {
    (void)state;
    double value = 0;
    assert_string_equal(number_scan("1.5D+03 ", '.', &value), " ");
    assert_true(value == 1500);
    assert_string_equal(number_scan("-2,25;", ',', &value), ";");
    assert_true(value == -2.25);
    assert_string_equal(number_scan("0x10", '.', &value), "x10");
    assert_string_equal(number_scan("1e+", '.', &value), "e+");
    assert_null(number_scan("-.", '.', &value));
    assert_null(number_scan("e5", '.', &value));
    Index index = 0;
    assert_non_null(number_scan_natural("18446744073709551617", &index));
    assert_int_equal(index, INT64_MAX);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        FIXTURE_TEST(prints_familiar_numbers_plainly),
        FIXTURE_TEST(prints_the_fewest_digits_that_read_back),
        FIXTURE_TEST(prints_around_powers_of_two_and_ten),
        FIXTURE_TEST(scans_random_digits_to_the_nearest_double),
        FIXTURE_TEST(scans_ties_and_extremes),
        FIXTURE_TEST(scans_other_spellings_and_stops_at_the_rest),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
