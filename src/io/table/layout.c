#include "io/table/layout.h"

static Index labels_of(const Row *row) {
    return row->leading + row->trailing;
}

static bool alike(const Row *a, const Row *b) {
    return a->width == b->width && a->leading == b->leading && a->trailing == b->trailing;
}

/* The form that most of the first rows with numbers have. In a tie, that with fewer labels. */
static bool find_columns(Layout *layout) {
    Row rows[SAMPLE_ROWS];
    Index count = 0, most = 0;
    for (const char *line = layout->start; count < SAMPLE_ROWS && *(line = row_find(line));) {
        Row *row = &rows[count];
        *row = row_survey(line, layout->dialect);
        line = row->next;
        count += row->of_kind[CELL_NUMBER] + row->of_kind[CELL_GARBLED] > 0 ||
                 (row->of_kind[CELL_MISSING] > 0 && row->of_kind[CELL_LABEL] == 0);
    }
    for (Index i = 0; i < count; i++) {
        Index votes = 0;
        for (Index k = 0; k < count; k++)
            votes += alike(&rows[i], &rows[k]);
        if (votes > most ||
            (votes == most && labels_of(&rows[i]) < layout->leading + layout->trailing)) {
            most = votes;
            layout->width = rows[i].width;
            layout->leading = rows[i].leading;
            layout->trailing = rows[i].trailing;
        }
    }
    return count > 0;
}

/* Whether the first cells of the rows from `line` on are 0, 1, 2, ... or 1, 2, 3, ... */
static bool rows_are_numbered(const Layout *layout, const char *line) {
    double first = 0;
    Index count = 0;
    for (; count < SAMPLE_ROWS && *(line = row_find(line)); count++) {
        Row row = row_survey(line, layout->dialect);
        first = count == 0 && row.first.value == 1 ? 1 : first;
        if (row.first.value != first + (double)count)
            return false;
        line = row.next;
    }
    return count > 0;
}

/* For a row without numbers. After a full header, a lone label starts a row that is all missing. */
static bool is_worded_heading(const Row *row, Index stray_labels, bool after_header) {
    if (stray_labels > 0)
        return true;
    if (row->of_kind[CELL_GARBLED] > 0)
        return !row_has_digit(row->begin); /* units, such as - and % */
    return row->of_kind[CELL_LABEL] > 0 && row->of_kind[CELL_MISSING] == 0 && !after_header;
}

/* A row of data with a slip in it must not pass for a header, so numbers count against it, unless
 * they stand beside an empty corner or number the columns, as years do. */
static bool is_heading(const Layout *layout, const Row *row, bool after_header) {
    Index numbers = row->of_kind[CELL_NUMBER];
    Index stray_labels = row->of_kind[CELL_LABEL] - layout->leading - layout->trailing;
    if (numbers == 0)
        return is_worded_heading(row, stray_labels, after_header);
    if (!after_header && row->first.begin == row->first.end && numbers == row->width - 1)
        return layout->leading > 0 ||
               (row->counts_up && row->least <= 1 && rows_are_numbered(layout, row->next));
    return stray_labels > 0 && row->leading > 0 &&
           (row->width != layout->width || stray_labels > numbers ||
            (row->counts_up && numbers > 1));
}

/* pandas and R number the rows in a column that the header leaves without a name. */
static bool has_unnamed_index(const Layout *layout, const Row *header) {
    if (header->width == layout->width - 1)
        return header->first.quoted && *layout->start == '"';
    return header->width == layout->width && header->filled > 1 &&
           header->first.begin == header->first.end;
}

/* Sets `*header` to the last row skipped. */
static bool skip_headings(Reader *reader, Layout *layout, Row *header) {
    const char *first = NULL;
    Row row = {.next = layout->start};
    while (*(layout->start = row_find(row.next))) {
        row = row_survey(layout->start, layout->dialect);
        if (row_is_empty(&row))
            continue;
        if (!is_heading(layout, &row,
                        header->filled == layout->width && row.width == layout->width))
            break;
        *header = row;
        first = first ? first : row.begin;
    }
    if (!first)
        return true;
    Index from = text_line_number(layout->text, first);
    Excerpt excerpt = text_excerpt(first, text_line_end(first));
    if (first == header->begin)
        return reader_warn(reader, "skipped line %" PRI_INDEX " as a header: '%s'", from,
                           excerpt.text);
    return reader_warn(reader,
                       "skipped lines %" PRI_INDEX " to %" PRI_INDEX " as a title and header: '%s'",
                       from, text_line_number(layout->text, header->begin), excerpt.text);
}

static bool tell_labels(Reader *reader, Index count, const char *end) {
    if (count == 1)
        return reader_warn(reader, "skipped the %s column as labels", end);
    return count == 0 ||
           reader_warn(reader, "skipped the %s %" PRI_INDEX " columns as labels", end, count);
}

/* Without words in it, a header cannot be told from data. */
static bool tell_doubts(Reader *reader, const Layout *layout) {
    Row row = row_survey(layout->start, layout->dialect);
    Index numbers = row.of_kind[CELL_NUMBER];
    bool from_pandas = row.least == 0 && numbers >= 3;
    bool years = row.leading && row.least > 1000 && numbers >= 2;
    if (!row.counts_up || !(from_pandas || years) || !*row_find(row.next))
        return true;
    return reader_warn(reader,
                       "read line %" PRI_INDEX
                       ", '%s', as data; if it is a header, remove it or start it with #",
                       text_line_number(layout->text, row.begin),
                       text_excerpt(row.begin, text_line_end(row.begin)).text);
}

bool layout_find(Reader *reader, Text text, Layout *layout) {
    *layout = (Layout){.text = text, .start = text.chars};
    if (!layout_find_separator(reader, layout))
        return false;
    Row header = {0};
    bool found = find_columns(layout);
    if (found && !skip_headings(reader, layout, &header))
        return false;
    if (!found || !*layout->start)
        return reader_fail(reader, "it holds no row of numbers; see falc-data(5) for the formats");
    if (header.begin && layout->leading == 0 && layout->width - layout->trailing > 1)
        layout->leading = has_unnamed_index(layout, &header);
    layout->named_from = header.width == layout->width ? header.blank : layout->width;
    layout->named_to = header.width == layout->width ? header.filled : 0;
    return (header.begin || tell_doubts(reader, layout)) &&
           tell_labels(reader, layout->leading, "first") &&
           tell_labels(reader, layout->trailing, "last") && layout_find_mark(reader, layout);
}
