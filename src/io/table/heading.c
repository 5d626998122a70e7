#include "io/table/heading.h"

#include "io/select/picks.h"
#include "io/table/guess.h"
#include "io/table/levels.h"

#include <ctype.h>

/* The rows above the data that words show not to be part of it. */
typedef struct {
    const char *first, *last; /* NULL if there are none */
    const char *after;
    Row names; /* the likeliest header among them */
} Headings;

/* Words where the column has numbers. */
static Index count_stray_words(const TableLayout *layout, const char *at) {
    Index count = 0;
    Cell cell = {0};
    for (Index column = 0; !cell.last; column++) {
        cell_read(&at, layout->dialect, &cell);
        count += cell.kind == CELL_LABEL && !cell_is_spreadsheet_error(&cell) &&
                 (column >= layout->width || layout->kinds[column] != COLUMN_WORDS);
    }
    return count;
}

/* A row of data with a slip in it must not pass for a heading, so numbers count against it, unless
 * they number the columns, as years do. After a full header, a lone label starts a row that is all
 * missing. */
static bool is_heading(const TableLayout *layout, const DataSelection *selection, const Row *row,
                       bool after_header) {
    Index numbers = row->of_kind[CELL_NUMBER], stray = count_stray_words(layout, row->begin);
    bool fits = row->width == layout->width;
    if (fits && (selection->header == ANSWER_NO || layout->word_columns == layout->width))
        return false;
    if (cell_is_spreadsheet_error(&row->first))
        return false;
    if (numbers > 0)
        return stray > 0 && row->leading > 0 &&
               (!fits || (!selection->triplets.items &&
                          (stray > numbers || (row->counts_up && numbers > 1))));
    if (stray > 0)
        return true;
    if (row->of_kind[CELL_GARBLED] > 0)
        return !row_has_digit(row->begin); /* units, such as - and % */
    return row->of_kind[CELL_LABEL] > 0 && row->of_kind[CELL_MISSING] == 0 &&
           !(after_header && fits);
}

static Index count_names(const Row *row) {
    return row->width - row->of_kind[CELL_EMPTY];
}

/* A title has one cell, however many separators pad it. */
static bool could_name_columns(const TableLayout *layout, const Row *row) {
    bool fits = row->filled <= layout->width && row->width >= layout->width - 1;
    return fits && (count_names(row) > 1 || row->filled >= layout->width - 1) &&
           (row->filled == row->width || row->filled > 1);
}

/* A line such as ----- or ===== =====. */
static bool is_rule(const char *line) {
    size_t length = strspn(line, "-=_*+| \t");
    return line + length == text_line_end(line) &&
           (memmem(line, length, "---", 3) || memmem(line, length, "===", 3));
}

/* Units follow a header, so the earlier of two rows wins, unless it is emptier or set apart. A
 * single column's title looks like its header, and comes first. */
static bool is_likelier(const TableLayout *layout, const Row *row, const Headings *headings) {
    const Row *best = &headings->names;
    if (!could_name_columns(layout, row) || is_rule(row->begin))
        return false;
    return !best->begin || row->begin != headings->after || is_rule(headings->last) ||
           layout->width == 1 || count_names(row) > count_names(best) + (best->blank == 1);
}

/* A single column's empty row may be written "", as its missing value is. */
static bool is_void(const Row *row) {
    return row_is_empty(row) || (row->width == 1 && row->first.begin == row->first.end);
}

static Headings skip_headings(const TableLayout *layout, const DataSelection *selection) {
    Headings headings = {.after = layout->start};
    for (const char *line = layout->start; *(line = row_find(line));) {
        Row row = row_survey(line, layout->dialect);
        line = row.next;
        if (headings.first ? is_void(&row) : row_is_empty(&row))
            continue;
        if (!is_heading(layout, selection, &row,
                        headings.names.filled >= layout->width - 1 && headings.names.begin))
            break;
        Row names = row_survey(row.begin, layout_header_dialect(layout));
        if (selection->header != ANSWER_NO && is_likelier(layout, &names, &headings))
            headings.names = names;
        headings.first = headings.first ? headings.first : row.begin;
        headings.last = row.begin;
        headings.after = row.next;
    }
    return headings;
}

/* One that holds anything; `begin` is NULL if there is none. */
static Row first_row(const TableLayout *layout, const char *line) {
    while (*(line = layout_next_row(layout, line))) {
        Row row = row_survey(line, layout->dialect);
        if (!row_is_empty(&row))
            return row;
        line = row.next;
    }
    return (Row){0};
}

static bool picks_by_name(const DataSelection *s) {
    return picks_last_number(s->categories) == NONE || picks_last_number(s->triplets) == NONE ||
           (!s->triplets.items &&
            (picks_last_number(s->columns) == NONE || picks_last_number(s->except) == NONE));
}

static bool expects_header(const DataSelection *selection) {
    return selection->header == ANSWER_YES || picks_by_name(selection);
}

/* A name that could also count the columns, as "3" could, tells nothing. */
static bool names_a_cell(const TableLayout *layout, const Row *row, Picks picks) {
    for (Index k = 0; k < picks.count; k++) {
        Index last = picks_last_number((Picks){picks.items + k, 1});
        if (!picks.items[k].text || (last != NONE && last <= layout->width))
            continue;
        const char *at = row->begin;
        for (Cell cell = {0}; !cell.last;) {
            cell_split(&at, layout->dialect, &cell);
            if (cell_is_one_of(&cell, (const char *const[]){picks.items[k].text, NULL}))
                return true;
        }
    }
    return false;
}

static bool holds_a_sought_name(const TableLayout *layout, const DataSelection *s, const Row *row) {
    return names_a_cell(layout, row, s->categories) || names_a_cell(layout, row, s->triplets) ||
           (!s->triplets.items &&
            (names_a_cell(layout, row, s->columns) || names_a_cell(layout, row, s->except)));
}

/* NumPy writes "# x,y", and a spreadsheet's first column may be called #. */
static Row commented_header(const TableLayout *layout, const char *data) {
    const char *text = layout->text.chars;
    const char *line = data > text ? memrchr(text, '\n', (size_t)(data - 1 - text)) : NULL;
    line = text_skip_blanks(line ? line + 1 : text);
    if (line >= data || !row_is_comment(line))
        return (Row){0};
    bool is_marked = line[1] == ' ' && (*line == '#' || layout->dialect.separator == ' ');
    Row row = row_survey(line + is_marked, layout->dialect);
    return row.width == layout->width && row.of_kind[CELL_LABEL] > 0 ? row : (Row){0};
}

static bool tell_guess(Reader *reader, const TableLayout *layout, const Row *row, Guess guess) {
    return guess.sure ||
           reader_warn(reader, "read line %" PRI_INDEX ", '%s', as %s",
                       text_line_number(layout->text, row->begin), row_excerpt(row->begin).text,
                       guess.yes ? "a header; if it is data, set \"header\": false"
                                 : "data; if it is a header, set \"header\": true");
}

/* Where no heading names the columns, the first row may, with numbers. */
static bool consider_first_row(Reader *reader, const Row *first, TableLayout *layout) {
    const DataSelection *selection = &reader->selection;
    if (selection->header == ANSWER_NO)
        return true;
    bool names_are_sought = picks_by_name(selection);
    Guess guess = guess_header(layout, selection, first);
    Row commented = commented_header(layout, first->begin);
    if (selection->header == ANSWER_YES && commented.begin && !guess.yes && guess.sure) {
        layout->header = commented;
        return reader_warn(reader,
                           "took the comment on line %" PRI_INDEX
                           " as the header; if the next line is, remove the comment",
                           text_line_number(layout->text, commented.begin));
    }
    if (selection->header == ANSWER_YES ||
        (names_are_sought && layout->word_columns == layout->width) ||
        ((names_are_sought || !guess.sure) && holds_a_sought_name(layout, selection, first)))
        guess = (Guess){true, true};
    if (guess.yes) {
        layout->header = *first;
        layout->unnamed = first->width == layout->width - 1;
        layout->start = first->next;
    } else if (names_are_sought) {
        layout->header = commented;
    }
    return tell_guess(reader, layout, first, guess);
}

/* "about 1.5" and "<5" do, and x1 does not. */
static bool holds_a_number(const Cell *cell) {
    for (const char *c = cell->begin; c < cell->end; c++)
        if (isdigit((unsigned char)*c))
            return c == cell->begin || !(isalpha((unsigned char)c[-1]) || c[-1] == '_');
    return false;
}

/* A row with few words may be data that has a slip in it. */
static bool accept_header(Reader *reader, const Row *names, TableLayout *layout) {
    bool sure = expects_header(&reader->selection) ||
                (layout->width == 1
                     ? !holds_a_number(&names->first)
                     : count_stray_words(layout, names->begin) > names->of_kind[CELL_NUMBER]);
    layout->header = *names;
    return tell_guess(reader, layout, names, (Guess){true, sure});
}

static bool accept_short_header(Reader *reader, const Row *names, const Row *first,
                                TableLayout *layout) {
    Answer index = reader->selection.index;
    bool ends_empty = layout->kinds[layout->width - 1] == COLUMN_EMPTY;
    Guess guess = guess_short_header(layout, names, first->begin);
    if (index != ANSWER_UNSAID)
        guess = (Guess){index == ANSWER_YES && !ends_empty, true};
    if (guess.yes || ends_empty)
        layout->header = *names;
    layout->unnamed = guess.yes;
    return guess.sure ||
           reader_warn(reader, "line %" PRI_INDEX " is one cell short, and was read as %s",
                       text_line_number(layout->text, names->begin),
                       guess.yes ? "a header beside labels; if it is a title, set \"index\": false"
                                 : "a title; if it is a header beside labels, set \"index\": true");
}

static bool tell_skipped(Reader *reader, const TableLayout *layout, const Headings *headings) {
    const char *header = layout->header.begin;
    if (!headings->first || (headings->first == header && headings->last == header))
        return true;
    Index from = text_line_number(layout->text, headings->first);
    if (headings->first == headings->last)
        return reader_warn(reader,
                           "skipped line %" PRI_INDEX " as a title: '%s'; \"lines\": \"%" PRI_INDEX
                           ":\" ends this warning",
                           from, row_excerpt(headings->first).text, from + 1);
    return reader_warn(reader,
                       "took lines %" PRI_INDEX " to %" PRI_INDEX
                       " as a title%s '%s'; to say where the "
                       "table starts, give \"lines\"",
                       from, text_line_number(layout->text, headings->last),
                       header ? " and header, with the names" : ", from",
                       row_excerpt(header ? header : headings->first).text);
}

/* Over a single column, several words and then an empty row are a title, where one word is a
 * header over a missing value. */
static bool settle_lone_title(Reader *reader, const TableLayout *layout, Headings *headings) {
    const Cell *name = &headings->names.first;
    if (layout->width > 1 || !name->begin || expects_header(&reader->selection) ||
        !memchr(name->begin, ' ', (size_t)(name->end - name->begin)))
        return true;
    Row below = row_survey(headings->after, layout->dialect);
    if (!is_void(&below))
        return true;
    Excerpt title = row_excerpt(headings->names.begin);
    headings->first = headings->first == headings->last ? NULL : headings->first;
    headings->names = (Row){0};
    headings->after = below.next;
    return reader_warn(reader,
                       "read '%s' and the empty row under it as a title; if they are a header and "
                       "a missing value, set \"header\": true",
                       title.text);
}

bool heading_settle(Reader *reader, TableLayout *layout) {
    Headings headings = skip_headings(layout, &reader->selection);
    if (!settle_lone_title(reader, layout, &headings))
        return false;
    const Row *names = &headings.names;
    Row first = first_row(layout, headings.after);
    if (!first.begin)
        return fail_without_numbers(reader);
    if (names->begin &&
        !(names->width >= layout->width ? accept_header(reader, names, layout)
                                        : accept_short_header(reader, names, &first, layout)))
        return false;
    /* Empty rows under a header may be missing values, which the reader tells of. */
    layout->start = layout->header.begin || !headings.first ? headings.after : first.begin;
    return (layout->header.begin || consider_first_row(reader, &first, layout)) &&
           levels_settle(reader, layout) &&
           (layout->index_title.begin || tell_skipped(reader, layout, &headings));
}
