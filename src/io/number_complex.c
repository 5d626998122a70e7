/* Complex numbers as text, in the spellings of Python, MATLAB, R and Julia. */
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

static const char *scan_parts(const char *text, char mark, double parts[2]) {
    const char *c = number_scan(text, mark, &parts[0]);
    if (!c)
        return NULL;
    if (isfinite(parts[0]) && skip_unit(c)) { /* Nani is a name */
        parts[1] = parts[0];
        parts[0] = 0;
        return skip_unit(c);
    }
    c += strspn(c, " ");
    char sign = *c;
    if (sign != '+' && sign != '-')
        return NULL;
    if (!(c = number_scan(c + 1 + strspn(c + 1, " "), mark, &parts[1])))
        return NULL;
    if (sign == '-')
        parts[1] = -parts[1];
    return skip_unit(c);
}

const char *number_scan_complex(const char *text, char mark, double parts[2]) {
    if (*text != '(')
        return scan_parts(text, mark, parts);
    const char *end = scan_parts(text + 1, mark, parts);
    return end && *end == ')' ? end + 1 : NULL;
}
