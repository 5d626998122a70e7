#include "io/table/dialect.h"

#include <ctype.h>

/* In order of precedence: a comma may also be a decimal mark, and a space part of a label. */
static const char SEPARATORS[] = "\t;|,: ";

typedef bool RowTest(const Row *row);

/* Numbers and words, and nothing that only resembles a number. */
static bool is_clean(const Row *row) {
    return row->of_kind[CELL_NUMBER] > 0 && row->of_kind[CELL_GARBLED] == 0;
}

static bool is_all_numbers(const Row *row) {
    return is_clean(row) && row->of_kind[CELL_LABEL] == 0;
}

static bool is_anything(const Row *row) {
    (void)row;
    return true;
}

/* Among the first rows with a digit, the share that a separator splits into cells that pass. */
static double share_fitting(const TableLayout *layout, char separator, RowTest *passes) {
    Index fitting = 0, sampled = 0;
    const char *first = NULL;
    for (const char *line = layout->start;
         (!first || row_is_sampled(first, line, sampled)) && *(line = row_find(line));
         line = text_next_line(line)) {
        if (passes != is_anything && !row_has_digit(line))
            continue;
        first = first ? first : line;
        sampled++;
        if (separator != ' ' && !memchr(line, separator, (size_t)(text_line_end(line) - line)))
            continue;
        Row row = row_survey(line, (Dialect){separator, 0, layout->dialect.missing});
        fitting += row.filled - row.blank > 1 && passes(&row);
    }
    return sampled ? (double)fitting / (double)sampled : 0;
}

/* With no row to go by, the first separator that occurs: an error then names the right cell. */
static char any_separator(const char *line) {
    const char *separator = SEPARATORS;
    while (*separator != ' ' && (*separator == ':' || !strchr(line, *separator)))
        separator++;
    return *separator;
}

/* Where columns are left out or hold ids, they may hold anything, spaces and digits included. */
static char likeliest_separator(const TableLayout *layout, bool holds_anything) {
    double most = 0;
    char best = 0;
    for (const char *separator = SEPARATORS; *separator; separator++) {
        if (*separator == ' ' && holds_anything &&
            share_fitting(layout, ' ', is_all_numbers) <= 0.5)
            for (const char *other = SEPARATORS; *other != ' '; other++)
                if (share_fitting(layout, *other, is_anything) > 0.5)
                    return *other;
        double share = share_fitting(layout, *separator, is_clean);
        if (share > 0.5)
            return *separator;
        if (share > most) {
            most = share;
            best = *separator;
        }
    }
    return (char)(most > 0 ? best : any_separator(row_find(layout->start)));
}

/* Lines such as 1,5 are two columns, unless all of them could be one and some look the part: 1,05,
 * or a line or header without a comma. Returns a line with a comma if so. */
static const char *decimal_comma_suspect(const char *line) {
    const char *example = NULL;
    bool suspect = false;
    for (Index i = 0; i < SAMPLE_ROWS && *(line = row_find(line));
         i++, line = text_next_line(line)) {
        Row row = row_survey(line, (Dialect){';', ','});
        const char *comma = memchr(line, ',', (size_t)(row.next - line));
        if (row.first.kind == CELL_NUMBER ? row.first.quoted || row.first.grouped
                                          : comma || example)
            return NULL;
        suspect |= !comma || (comma[1] == '0' && isdigit((unsigned char)comma[2]));
        example = comma && !example ? line : example;
    }
    return suspect ? example : NULL;
}

bool dialect_find_separator(Reader *reader, TableLayout *layout) {
    const char *c = layout->start;
    if (strncasecmp(c, "sep=", 4) == 0 && c[4] && strchr(SEPARATORS, c[4])) {
        layout->dialect.separator = c[4];
        layout->start = text_next_line(c);
        return true;
    }
    const DataSelection *s = &reader->selection;
    layout->dialect.separator = likeliest_separator(
        layout, s->columns.items || s->except.items || s->categories.items || s->triplets.items);
    const char *line =
        layout->dialect.separator == ',' && !s->triplets.items ? decimal_comma_suspect(c) : NULL;
    return !line || reader_fail_on_line(reader, layout->text, line,
                                        "'%s' could be two cells or one number; add a first line "
                                        "'sep=,' for two, or 'sep=;' for one",
                                        row_excerpt(line).text);
}

/* The mark under which alone the cell is a number; 0 if it does not tell. */
static char mark_shown(const Cell *cell, Cell *doubtful) {
    size_t length = (size_t)(cell->end - cell->begin);
    if (!memchr(cell->begin, '.', length) && !memchr(cell->begin, ',', length))
        return 0;
    Cell point = *cell, comma = *cell;
    cell_interpret(&point, '.');
    cell_interpret(&comma, ',');
    if (point.kind != comma.kind)
        return point.kind == CELL_NUMBER ? '.' : ',';
    if (point.grouped && !comma.grouped && !doubtful->begin)
        *doubtful = *cell;
    return 0;
}

bool dialect_find_mark(Reader *reader, const bool *is_numeric, TableLayout *layout) {
    Dialect *dialect = &layout->dialect;
    Cell doubtful = {0}, cell;
    bool has_commas =
        strchr(layout->start, ',') && (dialect->separator != ',' || strchr(layout->start, '"'));
    for (const char *at = layout->start;
         has_commas && !dialect->mark && *(at = layout_next_row(layout, at));) {
        Index column = 0;
        do {
            cell_read(&at, *dialect, &cell);
            if (!dialect->mark && cell.kind == CELL_NUMBER && column < layout->width &&
                is_numeric[column])
                dialect->mark = mark_shown(&cell, &doubtful);
            column++;
        } while (!cell.last);
    }
    /* Spreadsheets separate by semicolons just where the comma is the decimal mark. */
    if (!dialect->mark && (!doubtful.begin || dialect->separator == ';'))
        dialect->mark = doubtful.begin ? ',' : '.';
    return dialect->mark ||
           reader_fail_on_line(reader, layout->text, doubtful.begin,
                               "the comma in '%s' could mark decimals or thousands; save the table "
                               "with decimal points and no separator of thousands",
                               text_excerpt(doubtful.begin, doubtful.end).text);
}
