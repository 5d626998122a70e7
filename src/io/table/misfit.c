#include "io/table/misfit.h"

#define refuse(misfit, place, ...)                                                                 \
    reader_fail_on_line((misfit)->reader, (misfit)->plan->layout.text, place, __VA_ARGS__)

static const char *cure_for(const Misfit *misfit, Cell cell, Index column) {
    const Layout *layout = &misfit->plan->layout;
    if (cell.kind == CELL_LABEL && layout->kinds[column] == COLUMN_WORDS &&
        misfit->reader->selection.triplets.items)
        return "list the columns of row id, column id and value under \"triplets\"";
    if (cell_is_spreadsheet_error(&cell))
        return "mend the formula, or write NaN";
    if (cell.kind == CELL_LABEL && layout->kinds[column] == COLUMN_WORDS)
        return "list a column of words under \"categories\", or leave it out by \"except\"";
    if (cell.kind == CELL_LABEL && !misfit->follows_data && !layout->header.begin)
        return column == 0 ? "if the row holds names, set \"header\": true, and if the column "
                             "does, \"index\": true"
                           : "if the row holds names, set \"header\": true";
    if (cell.kind == CELL_LABEL)
        return column == 0
                   ? "write a number or NaN, or if the column holds names, set \"index\": true"
                   : "write a number or NaN, or leave the column out by \"except\"";
    cell_interpret(&cell, 0);
    return cell.kind == CELL_NUMBER ? "the table mixes decimal points and commas; use one of them"
                                    : "write it plainly, as in -1234.5, or NaN if it is missing";
}

static bool refuse_cell(const Misfit *misfit, const Cell *cell, Index column) {
    ColumnName name = plan_name_column(misfit->plan, column);
    if (cell->kind == CELL_NUMBER)
        return refuse(misfit, cell->begin,
                      "%s has a number here, but %s elsewhere; write NaN for those, or list it "
                      "under \"except\" or \"categories\"",
                      name.text,
                      misfit->plan->layout.kinds[column] == COLUMN_WORDS ? "words" : "empty cells");
    return refuse(misfit, cell->begin, "'%s' in %s is not a number; %s",
                  text_excerpt(cell->begin, cell->end).text, name.text,
                  cure_for(misfit, *cell, column));
}

bool misfit_is_footer(const Misfit *misfit, const char *next) {
    const Layout *layout = &misfit->plan->layout;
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
    const Layout *layout = &misfit->plan->layout;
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
                  "; give every row the same number, with NaN for a missing entry%s",
                  row.width, row.width == 1 ? "" : "s", layout->width,
                  could_be_header ? ", or if it holds names, set \"header\": true" : "");
}
