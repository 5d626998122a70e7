#include "io/table/misfit.h"

#define refuse(misfit, place, ...)                                                                 \
    reader_fail_on_line((misfit)->reader, (misfit)->plan->layout.text, place, __VA_ARGS__)

#define OR_LINES "if the table is only a part of the file, give its \"lines\""

/* Whether this row, or one soon after it, is of words alone, as a header below an instrument's
 * settings or the title of a second table is. */
static bool heading_is_near(const Misfit *misfit) {
    const TableLayout *layout = &misfit->plan->layout;
    const char *line = misfit->line;
    for (Index k = 0; k < (misfit->follows_data ? 1 : SAMPLE_ROWS) && *(line = row_find(line));
         k++) {
        Row row = row_survey(line, layout->dialect);
        if (row.of_kind[CELL_NUMBER] == 0 && row.of_kind[CELL_LABEL] > layout->word_columns)
            return true;
        line = row.next;
    }
    return false;
}

static const char *cure_for_word(const Misfit *misfit, Index column) {
    const TableLayout *layout = &misfit->plan->layout;
    if (layout->kinds[column] == COLUMN_WORDS)
        return misfit->reader->selection.triplets.items
                   ? "list the columns of row id, column id and value under \"triplets\""
                   : "list a column of words under \"categories\", or leave it out by \"except\"; "
                     "a "
                     "word for a missing value goes under \"missing\"";
    if (heading_is_near(misfit))
        return "list a word for a missing value under \"missing\"; " OR_LINES;
    if (!misfit->follows_data && !layout->header.begin)
        return column == 0 ? "if the row holds names, set \"header\": true, and if the column "
                             "does, \"index\": true; a row is left out by \"lines\", and a missing "
                             "value named in \"missing\""
                           : "if the row holds names, set \"header\": true; a word for a missing "
                             "value goes under \"missing\"";
    return column == 0
               ? "write a number, or list it under \"missing\"; if the column holds names, set "
                 "\"index\": true, and " OR_LINES
               : "write a number, list it under \"missing\", or leave the column out by \"except\"";
}

static const char *cure_for(const Misfit *misfit, Cell cell, Index column) {
    if (cell_is_spreadsheet_error(&cell))
        return "mend the formula, or list it under \"missing\"";
    if (cell.kind == CELL_LABEL)
        return cure_for_word(misfit, column);
    cell_interpret(&cell, 0);
    return cell.kind == CELL_NUMBER
               ? "the table mixes decimal points and commas; use one of them"
               : "write it plainly, as in -1234.5, or list it under \"missing\"";
}

static bool refuse_cell(const Misfit *misfit, const Cell *cell, Index column) {
    ColumnName name = plan_name_column(misfit->plan, column);
    if (cell->kind == CELL_NUMBER)
        return refuse(
            misfit, cell->begin,
            "%s has a number here, but %s elsewhere; list those under \"missing\", or the column "
            "under \"except\" or \"categories\"; " OR_LINES,
            name.text,
            misfit->plan->layout.kinds[column] == COLUMN_WORDS ? "words" : "empty cells");
    return refuse(misfit, cell->begin, "'%s' in %s is not a number; %s",
                  text_excerpt(cell->begin, cell->end).text, name.text,
                  cure_for(misfit, *cell, column));
}

bool misfit_is_footer(const Misfit *misfit, const char *next) {
    const TableLayout *layout = &misfit->plan->layout;
    if (*layout_next_row(layout, next) || layout->width == 1 || !misfit->follows_data)
        return false;
    Row row = row_survey(misfit->line, layout->dialect);
    bool words =
        row.of_kind[CELL_LABEL] == row.filled &&
        (row.width != layout->width || (row.filled == 1 && layout->kinds[0] != COLUMN_WORDS));
    bool is_chosen = misfit->plan->uses[0] == USE_CODE || misfit->reader->source->label_columns > 0;
    return row.first.kind == CELL_LABEL && (words || (cell_names_a_total(row.first) && !is_chosen));
}

bool misfit_skip(const Misfit *misfit, const Cell *bad, Index column, const char **at) {
    const TableLayout *layout = &misfit->plan->layout;
    Row row = row_survey(misfit->line, layout->dialect);
    *at = row.next;
    if (row_is_empty(&row))
        return true;
    if (misfit_is_footer(misfit, row.next))
        return reader_warn(misfit->reader, "skipped the last row as a footer: '%s'",
                           row_excerpt(row.begin).text);
    if (bad)
        return refuse_cell(misfit, bad, column);
    bool could_be_header =
        !misfit->follows_data && !layout->header.begin && row.width == layout->width - 1;
    return refuse(misfit, row.begin,
                  "the row has %" PRI_INDEX " cell%s, but others have %" PRI_INDEX
                  "; give every row the same number, with NaN for a missing entry%s; " OR_LINES,
                  row.width, row.width == 1 ? "" : "s", layout->width,
                  could_be_header ? ", or if it holds names, set \"header\": true" : "");
}
