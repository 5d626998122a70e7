/* Complex numbers as text, in the spellings of Python, MATLAB, R, Julia and spreadsheets. */
#include "io/number.h"

#include <math.h>
#include <string.h>

char *entry_print(char *out, const double *entry, Index parts) {
    out = number_print(out, entry[0]);
    if (parts == 1)
        return out;
    if (!signbit(entry[1]) || isnan(entry[1]))
        *out++ = '+';
    out = number_print(out, entry[1]);
    *out = 'j';
    return out + 1;
}

EntryText entry_text(const double *entry, Index parts) {
    EntryText result;
    *entry_print(result.text, entry, parts) = '\0';
    return result;
}

static const char *skip_unit(const char *c) {
    if (c[0] == 'i' && c[1] == 'm')
        return c + 2;
    return *c == 'i' || *c == 'j' ? c + 1 : NULL;
}

/* From its sign on. A factor of 1 may be left out, and here the unit may be a capital. */
static const char *scan_imaginary(const char *c, char mark, double *part) {
    if (*c != '+' && *c != '-')
        return NULL;
    const char *size = c + 1 + strspn(c + 1, " "), *unit = number_scan(size, mark, part);
    *part = (*c == '-' ? -1 : 1) * (unit ? *part : 1);
    unit = unit ? unit : size;
    return *unit == 'I' || *unit == 'J' ? unit + 1 : skip_unit(unit);
}

static const char *scan_parts(const char *text, char mark, double parts[2]) {
    const char *c = number_scan(text, mark, &parts[0]);
    if (!c) {
        parts[0] = 0;
        return scan_imaginary(text, mark, &parts[1]);
    }
    if (isfinite(parts[0]) && skip_unit(c)) { /* Nani is a name */
        parts[1] = parts[0];
        parts[0] = 0;
        return skip_unit(c);
    }
    return scan_imaginary(c + strspn(c, " "), mark, &parts[1]);
}

const char *number_scan_complex(const char *text, char mark, double parts[2]) {
    if (*text != '(')
        return scan_parts(text, mark, parts);
    const char *end = scan_parts(text + 1, mark, parts);
    return end && *end == ')' ? end + 1 : NULL;
}
