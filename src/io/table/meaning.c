/* What the text of a cell means. */
#include "io/number.h"
#include "io/table/cell.h"

#include <ctype.h>
#include <math.h>

enum { MAX_NUMBER_BYTES = 1100 }; /* the longest double, written out in full */

/* After those of programs come a spreadsheet's #N/A and its translations. */
static const char *const MISSING[] = {
    "NA",          "N/A",      "<NA>",      "null",      "None",
    "?",           "missing",  "NaT",       "#N/A",      "#NA",
    "#N/A N/A",    "#NV",      "#N/D",      "#N/D!",     "#N/B",
    "#NB",         "#N/DISP",  "#I/T",      "#YOK",      "#Н/Д",
    "#Δ/Υ",        "#SAKNAS!", "#PUUTTUU!", "#HIÁNYZIK", "#NENÍ_K_DISPOZICI",
    "#NEDOSTUPNÝ", NULL,
};

bool cell_is_one_of(const Cell *cell, const char *const *words) {
    size_t length = (size_t)(cell->end - cell->begin);
    for (; *words && length > 0; words++)
        if ((**words | ' ') == (*cell->begin | ' ') &&
            strncasecmp(*words, cell->begin, length) == 0 && !(*words)[length])
            return true;
    return false;
}

bool cell_is_gap(const Cell *cell) {
    return cell->begin == cell->end || cell_is_one_of(cell, MISSING) ||
           cell_is_one_of(cell, (const char *const[]){"NaN", NULL});
}

bool cell_is_marked(const Cell *cell, Dialect dialect) {
    if (!dialect.missing)
        return false;
    Cell read = *cell;
    if (read.kind != CELL_NUMBER)
        cell_interpret(&read, dialect.mark);
    return cell_is_one_of(cell, dialect.missing->words) ||
           (read.imaginary == 0 && marks_hold_number(dialect.missing, read.value));
}

bool cell_names_a_total(Cell cell) {
    static const char *const words[] = {"total", "totals",  "grand total", "sum",
                                        "mean",  "average", NULL};
    cell.end -= cell.begin < cell.end && cell.end[-1] == ':';
    return cell_is_one_of(&cell, words);
}

/* Capitals, and then a mark. */
bool cell_is_spreadsheet_error(const Cell *cell) {
    for (const char *c = cell->begin + 1; c < cell->end - 1; c++)
        if (islower((unsigned char)*c) || *c == '#' || *c == '!')
            return false;
    return cell->end - cell->begin > 3 && *cell->begin == '#' &&
           (cell->end[-1] == '!' || cell->end[-1] == '?');
}

static bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

bool cell_has_digit(const Cell *cell) {
    for (const char *c = cell->begin; c < cell->end; c++)
        if (is_digit(*c))
            return true;
    return false;
}

static size_t count_digits(const char *c) {
    return strspn(c, "0123456789");
}

/* U+FF01 to U+FF3F, which East Asian keyboards type for ! to _. */
static bool is_full_width(const char *c) {
    return c[0] == '\xEF' && c[1] == '\xBC' && (c[2] & 0xC0) == 0x80;
}

/* A copy with typographic minus signs, spaces, apostrophes and digits in ASCII. */
static bool copy_plainly(const Cell *cell, char text[MAX_NUMBER_BYTES]) {
    static const struct {
        const char *fancy;
        char plain;
    } signs[] = {{"\u2212", '-'}, {"\u2013", '-'},  {"\u00A0", ' '}, {"\u202F", ' '},
                 {"\u2009", ' '}, {"\u2019", '\''}, {"\u20AC", '$'}, {"\u00A3", '$'}};
    if (cell->end - cell->begin >= MAX_NUMBER_BYTES)
        return false;
    for (const char *c = cell->begin; c < cell->end; text++) {
        size_t length = 1;
        *text = *c;
        for (Index i = 0; *c & 0x80 && i < COUNT_OF(signs); i++)
            if (strncmp(c, signs[i].fancy, strlen(signs[i].fancy)) == 0) {
                *text = signs[i].plain;
                length = strlen(signs[i].fancy);
            }
        if (is_full_width(c)) {
            *text = (char)(' ' + (c[2] & 0x3F));
            length = 3;
        }
        c += length;
    }
    *text = '\0';
    return true;
}

static bool is_number(const char *text, char mark, double *value) {
    const char *end = number_scan(text, mark, value);
    return end && !*end && end[-1] != ',';
}

/* 1,234,567.8: one to three digits, then groups of three behind one kind of separator. */
static bool is_grouped_number(const char *text, char mark, double *value) {
    const char *first = text + (*text == '-' || *text == '+'), *c = first + count_digits(first);
    char separator = *c, digits[MAX_NUMBER_BYTES];
    if (c == first || c - first > 3 || *first == '0' || separator == mark || !separator ||
        !strchr(",. '", separator))
        return false;
    char *to = mempcpy(digits, text, (size_t)(c - text));
    for (; *c == separator && count_digits(c + 1) == 3; c += 4)
        to = mempcpy(to, c + 1, 3);
    memcpy(to, c, strlen(c) + 1);
    return (!*c || *c == mark) && is_number(digits, mark, value);
}

static bool is_complex_number(const char *text, char mark, Cell *cell) {
    double parts[2];
    const char *end = number_scan_complex(text, mark, parts);
    if (!end || *end)
        return false;
    cell->value = parts[0];
    cell->imaginary = parts[1];
    return true;
}

static bool read_number(const char *text, char mark, Cell *cell) {
    if (!mark)
        return read_number(text, '.', cell) || read_number(text, ',', cell);
    return is_number(text, mark, &cell->value) ||
           (cell->grouped = is_grouped_number(text, mark, &cell->value)) ||
           (cell->is_complex = is_complex_number(text, mark, cell));
}

/* 2024-01, 2024-01-31, 31.01.2024. Those with / or : never resemble a number. */
static bool is_date(const char *text) {
    const char *second = text + count_digits(text);
    if (second == text || (*second != '-' && *second != '.') || !is_digit(second[1]))
        return false;
    const char *third = second + 1 + count_digits(second + 1);
    return *second == '-' || (*third == '.' && third - second <= 3 && count_digits(third + 1) >= 2);
}

static bool resembles_number(const char *text) {
    const char *start = text + strspn(text, "+-.,$(' ");
    return !*start || (is_digit(*start) && !start[strspn(start, "0123456789+-.,;$%()' \teEij")] &&
                       !is_date(text));
}

static CellKind kind_of(const char *text, char mark, Cell *cell) {
    if (!*text)
        return cell->quoted ? CELL_MISSING : CELL_EMPTY;
    if (read_number(text, mark, cell))
        return CELL_NUMBER;
    if (cell_is_one_of(cell, MISSING))
        return CELL_MISSING;
    if (strcasecmp(text, "true") == 0 || strcasecmp(text, "false") == 0) {
        cell->value = strcasecmp(text, "true") == 0;
        return CELL_NUMBER;
    }
    return resembles_number(text) ? CELL_GARBLED : CELL_LABEL;
}

void cell_interpret(Cell *cell, char mark) {
    char text[MAX_NUMBER_BYTES];
    cell->grouped = cell->is_complex = false;
    cell->imaginary = 0;
    cell->kind = copy_plainly(cell, text) ? kind_of(text, mark, cell) : CELL_LABEL;
    if (cell->kind != CELL_NUMBER)
        cell->value = NAN;
}
