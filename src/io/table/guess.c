#include "io/table/guess.h"

#include <ctype.h>

enum { FIRST_YEAR = 1000, LAST_YEAR = 2200, LEAST_RUN = 3 };

static const Guess SURELY = {true, true}, SURELY_NOT = {false, true};

/* What pandas, readr and R's users call the column that numbers the rows. */
static bool names_an_index(const Cell *cell) {
    static const char *const words[] = {"rownames",     "Unnamed: 0", "Unnamed: 0.1",
                                        "Unnamed: 0.2", "...1",       NULL};
    return cell_is_one_of(cell, words);
}

/* What people call such a column, or one of labels: name, userId, film_id. */
static bool names_an_axis(const Cell *cell) {
    static const char *const words[] = {"id",   "index", "key",     "label",  "name", "row",
                                        "no",   "user",  "userid",  "item",   "date", "time",
                                        "year", "gene",  "country", "sample", NULL};
    const char *end = cell->end;
    return cell_is_one_of(cell, words) ||
           (end - cell->begin > 3 && strncasecmp(end - 2, "id", 2) == 0 &&
            (!isalpha((unsigned char)end[-3]) ||
             (end[-2] == 'I' && islower((unsigned char)end[-3]))));
}

static Cell cell_at(const TableLayout *layout, const char *line, Index column) {
    Cell cell;
    cell_split(&line, layout->dialect, &cell);
    for (Index j = 0; j < column && !cell.last; j++)
        cell_split(&line, layout->dialect, &cell);
    return cell;
}

/* R quotes names, and no numbers. */
static bool only_edges_are_quoted(const TableLayout *layout, const Row *first) {
    const char *below = layout_next_row(layout, first->next);
    return first->first.quoted && cell_at(layout, first->begin, 1).quoted &&
           cell_at(layout, below, 0).quoted && !cell_at(layout, below, 1).quoted;
}

static bool counts_from_start(const CellSummary *series) {
    return series->numbers > 0 && series->counts_up && (series->first == 0 || series->first == 1);
}

static bool are_years(const CellSummary *series) {
    return series->fractions == 0 && series->least > FIRST_YEAR && series->most < LAST_YEAR;
}

/* As times and wavelengths do. */
static bool lie_on_a_grid(const CellSummary *series, Index least) {
    return series->steps_evenly && series->numbers >= least && series->gaps == 0;
}

/* Whether the top is unlike the rows below it: whole over fractions, years, or rising far off. */
static bool top_stands_out(const Glance *glance) {
    const CellSummary *top = &glance->top, *body = &glance->body;
    bool whole = top->fractions == 0, rises = top->ascends && top->numbers > 1;
    double spread = body->most - body->least;
    if (rises && are_years(top) && (top->counts_up || body->most < FIRST_YEAR))
        return true;
    if (glance->rows < 2 || body->numbers == 0)
        return false;
    return (whole && series_is_fractional(body)) ||
           (lie_on_a_grid(top, LEAST_RUN) && top->last > body->most) ||
           (rises && glance->rows > 2 && top->last > body->most + 2 * spread) ||
           (whole && rises && body->gaps > 0 && top->last > body->most);
}

/* An empty corner is pandas' index, or a first entry that is missing. It is the entry unless the
 * edges look more like names than chance would make them. */
static Guess guess_beside_empty_corner(const TableLayout *layout, const Row *first,
                                       const Glance *glance) {
    const CellSummary *top = &glance->top, *side = &glance->side;
    if (layout->kinds[0] == COLUMN_EMPTY)
        return SURELY_NOT;
    bool gaps_only_lead = top->gaps < first->blank; /* as over several columns of labels */
    if (top->gaps > 0 || top->repeats)
        return (Guess){.sure = !gaps_only_lead || side->gaps > 0};
    bool from_pandas = top->counts_up && top->first == 0;
    if (layout->kinds[0] == COLUMN_WORDS || (counts_from_start(top) && counts_from_start(side)) ||
        (top_stands_out(glance) && (from_pandas || series_could_name(side))))
        return SURELY;
    bool is_sorted = top->ascends && side->ascends && series_could_name(side) &&
                     top->numbers + side->numbers > 2 * LEAST_RUN;
    return (Guess){
        .yes = (from_pandas && top->numbers > 1) ||
               (side->gaps == 0 && (is_sorted || top_stands_out(glance) ||
                                    (counts_from_start(side) && side->numbers >= LEAST_RUN)))};
}

/* Over labels, the corner is their title or the first of them. */
static Guess guess_over_labels(const Glance *glance) {
    const CellSummary *top = &glance->top, *side = &glance->side;
    bool numbered = side->words > 0 && side->with_digits == side->words;
    bool titled = names_an_axis(&glance->corner) || (numbered && !cell_has_digit(&glance->corner));
    bool stands_out = top_stands_out(glance) && (titled || top->numbers > 1);
    if (top->gaps > 0 || top->repeats)
        return (Guess){.sure = !titled};
    if (numbered && !titled)
        return (Guess){.sure = !stands_out};
    return (Guess){stands_out || (titled && (top->fractions == 0 || top->ascends)),
                   titled && stands_out};
}

/* Numbers alone are data. But pandas names columns 0, 1, 2, and people by year or wavelength. */
static Guess guess_among_numbers(const Glance *glance) {
    const CellSummary *top = &glance->top;
    bool from_pandas = top->counts_up && top->first == 0;
    bool doubt = (from_pandas && top->numbers >= (glance->body.most > 1 ? 2 : LEAST_RUN)) ||
                 ((from_pandas || top->numbers > 1 || are_years(top)) && top_stands_out(glance));
    return (Guess){.sure = !doubt || top->gaps > 0 || top->repeats};
}

/* In a list of entries that has no numbers to go by. */
static Guess guess_over_ids(const Glance *glance) {
    bool numbered = glance->side.with_digits == glance->side.words;
    bool titled = names_an_axis(&glance->corner) || (numbered && !cell_has_digit(&glance->corner));
    return (Guess){titled, numbered};
}

/* R's write.table leaves the corner out. Any other row that is short is a slip. */
static Guess guess_short_row(const TableLayout *layout, const DataSelection *selection,
                             const Row *first) {
    if (first->width != layout->width - 1 || first->filled < first->width ||
        layout->kinds[layout->width - 1] == COLUMN_EMPTY || selection->index == ANSWER_NO)
        return SURELY_NOT;
    if (selection->index == ANSWER_YES || (first->first.quoted && *first->next == '"'))
        return SURELY;
    if (layout->kinds[0] == COLUMN_WORDS)
        return (Guess){first->first.kind == CELL_NUMBER, true};
    CellSummary side = glance_take(layout, NULL, first->next).side;
    return side.numbers >= LEAST_RUN && counts_from_start(&side) ? (Guess){.yes = true}
                                                                 : SURELY_NOT;
}

Guess guess_header(const TableLayout *layout, const DataSelection *selection, const Row *first) {
    if (first->width != layout->width)
        return guess_short_row(layout, selection, first);
    Glance glance = glance_take(layout, first->begin, first->next);
    const Cell *corner = &glance.corner;
    bool listed = selection->triplets.items != NULL;
    if (glance.rows == 0)
        return SURELY_NOT;
    if (names_an_index(corner))
        return SURELY;
    if (layout->word_columns == layout->width)
        return guess_over_ids(&glance);
    if (glance.top.numbers == 0 || glance.top.words > 0)
        return SURELY_NOT;
    if (corner->kind == CELL_NUMBER)
        return guess_among_numbers(&glance);
    if (selection->index == ANSWER_NO)
        return SURELY_NOT;
    if (corner->begin == corner->end)
        return selection->index == ANSWER_YES || only_edges_are_quoted(layout, first)
                   ? SURELY
                   : guess_beside_empty_corner(layout, first, &glance);
    if (corner->kind != CELL_LABEL || listed)
        return SURELY_NOT;
    if (layout->kinds[0] == COLUMN_WORDS)
        return guess_over_labels(&glance);
    return (Guess){selection->index == ANSWER_YES, true};
}

Guess guess_index(const TableLayout *layout) {
    const Cell *name = layout->header.begin ? &layout->header.first : NULL;
    if (name && (layout->unnamed || layout->index_title.begin || name->begin == name->end ||
                 names_an_index(name)))
        return SURELY;
    Glance glance = glance_take(layout, NULL, layout->start);
    const CellSummary *side = &glance.side;
    bool could_be = side->numbers >= LEAST_RUN && side->fractions == 0 && series_could_name(side);
    if (!could_be)
        return (Guess){.sure = !lie_on_a_grid(side, LEAST_RUN + 1)};
    bool hinted = name && layout->header.of_kind[CELL_NUMBER] == 0
                      ? names_an_axis(name)
                      : name || series_is_fractional(&glance.body);
    return (Guess){.sure = !side->counts_up && !hinted};
}

bool guess_second_index(const TableLayout *layout) {
    if (!layout->header.begin || layout->index == NONE || layout->leading + 1 >= layout->end)
        return false;
    Cell name = cell_at(layout, layout->header.begin, layout->leading - layout->unnamed);
    if (name.begin == name.end || names_an_index(&name))
        return true;
    Index rows = 0;
    for (const char *line = layout->start;
         row_is_sampled(layout->start, line, rows) && *(line = layout_next_row(layout, line));
         line = text_next_line(line), rows++) {
        Cell label = cell_at(layout, line, layout->index),
             next = cell_at(layout, line, layout->leading);
        if (!cells_are_alike(&label, &next))
            return false;
    }
    return rows > LEAST_RUN;
}

Guess guess_short_header(const TableLayout *layout, const Row *heading, const char *below) {
    if (heading->width != layout->width - 1 || heading->filled < heading->width ||
        layout->kinds[layout->width - 1] == COLUMN_EMPTY)
        return SURELY_NOT;
    /* A title is one cell, unless spaces separate. */
    bool could_be_title = heading->width == 1 || layout->dialect.separator == ' ';
    if (!could_be_title || (heading->first.quoted && *below == '"'))
        return SURELY;
    if (below != heading->next)
        return SURELY_NOT;
    if (layout->kinds[0] == COLUMN_WORDS)
        return (Guess){.yes = true};
    Glance glance = glance_take(layout, NULL, below);
    if (glance.rows < 2 || !series_could_name(&glance.side) || glance.side.fractions > 0)
        return SURELY_NOT;
    return (Guess){.yes = counts_from_start(&glance.side) || series_is_fractional(&glance.body)};
}
