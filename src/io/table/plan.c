#include "io/table/plan.h"

#include "io/select/like.h"
#include "io/table/dialect.h"
#include "io/table/guess.h"

#include <stdio.h>

ColumnName plan_name_column(const TablePlan *plan, Index column) {
    ColumnName name;
    const char *given = plan->names ? plan->names->names[column] : "";
    if (*given)
        snprintf(name.text, sizeof name.text, "column '%s'", text_excerpt_of(given).text);
    else if (column >= plan->layout.leading)
        snprintf(name.text, sizeof name.text, "column %" PRI_INDEX,
                 column - plan->layout.leading + 1);
    else
        snprintf(name.text, sizeof name.text, "column %" PRI_INDEX " (under \"index\": false)",
                 column + 1);
    return name;
}

static bool takes_the_rest(const DataSelection *selection) {
    return !selection->columns.items && !selection->triplets.items;
}

/* Further labels before the data may be anything, as the first may. */
static void assign_uses(const DataSelection *selection, TablePlan *plan) {
    const TableLayout *layout = &plan->layout;
    const ColumnChoice *choice = &plan->choice;
    for (Index j = 0; j < layout->width; j++) {
        bool unasked = takes_the_rest(selection) && !choice->left_out[j];
        plan->uses[j] = j == layout->index ? USE_LABEL
                        : unasked && (j >= layout->end || layout->kinds[j] == COLUMN_EMPTY)
                            ? USE_WORDS
                            : USE_NOTHING;
    }
    if (selection->triplets.items && layout->index != NONE)
        plan->uses[layout->index] = USE_NOTHING;
    for (Index k = 0; k < choice->places.count; k++) {
        plan->uses[choice->places.at[k]] = choice->words[k] ? USE_CODE : USE_NUMBER;
        plan->targets[choice->places.at[k]] = k;
    }
}

static bool tell_words_left_out(Reader *reader, const TablePlan *plan) {
    const TableLayout *layout = &plan->layout;
    Index count = 0, first = NONE;
    for (Index j = 0; takes_the_rest(&reader->selection) && j < layout->width; j++)
        if (layout->kinds[j] == COLUMN_WORDS && plan->uses[j] >= USE_NOTHING &&
            !plan->choice.left_out[j] && count++ == 0)
            first = j;
    char others[48] = "";
    if (count > 1)
        snprintf(others, sizeof others, " and %" PRI_INDEX " more", count - 1);
    return count == 0 ||
           reader_warn(reader, "skipped %s%s, of words; list %s under \"categories\" or \"except\"",
                       plan_name_column(plan, first).text, others, count > 1 ? "them" : "it");
}

static bool is_picked_by_name(const TablePlan *plan, Picks picks) {
    for (Index k = 0; plan->names && k < picks.count; k++)
        if (picks.items[k].text && strcmp(picks.items[k].text, plan->names->names[0]) == 0)
            return true;
    return false;
}

static bool tell_doubt_of_index(Reader *reader, const TablePlan *plan) {
    const TableLayout *layout = &plan->layout;
    const DataSelection *selection = &reader->selection;
    if (layout->index_doubt && plan->uses[0] == USE_NUMBER &&
        !is_picked_by_name(plan, selection->columns))
        return reader_warn(reader, "read the first column as data; if it numbers the rows, set "
                                   "\"index\": true");
    if (selection->index != ANSWER_UNSAID || layout->index != 0 || plan->uses[0] != USE_LABEL ||
        layout->kinds[0] != COLUMN_WORDS || !takes_the_rest(selection) || plan->choice.left_out[0])
        return true;
    CellSummary labels = glance_take(layout, NULL, layout->start).side;
    return !labels.repeats || labels.with_digits == labels.words ||
           reader_warn(reader, "read the first column as labels, though they repeat; if it is "
                               "data, set \"index\": false and list it under \"categories\"");
}

static bool tell_doubt_of_second_index(Reader *reader, const TablePlan *plan) {
    const TableLayout *layout = &plan->layout;
    if (reader->selection.index != ANSWER_UNSAID || !takes_the_rest(&reader->selection) ||
        !guess_second_index(layout) || plan->uses[layout->leading] != USE_NUMBER)
        return true;
    return reader_warn(
        reader,
        "read %s as data, and only the one before as labels; if it is an index too, add "
        "\"except\": [1], and if not, set \"index\": true",
        plan_name_column(plan, layout->leading).text);
}

/* 1.4, <0.5 or #DIV/0! */
static bool is_measurement(const char *label) {
    Cell cell = {.begin = label + strspn(label, "<>=~≤≥ "), .end = label + strlen(label)};
    cell_interpret(&cell, 0);
    return (cell.kind == CELL_NUMBER && !isnan(cell.value)) || cell_is_spreadsheet_error(&cell);
}

bool plan_doubt_labels(Reader *reader, const TablePlan *plan, const Labels *labels) {
    const TableLayout *layout = &plan->layout;
    const DataSelection *selection = &reader->selection;
    if (!labels || layout->index_is_sure || picks_last_number(selection->columns) == NONE ||
        plan->choice.left_out[layout->index])
        return true;
    for (Index i = 0; i < labels->count; i++)
        if (is_measurement(labels->names[i]))
            return reader_warn(
                reader,
                "read %s as labels, though it holds '%s'; if it is data, set \"index\": "
                "false and list its words under \"missing\", and if not, set \"index\": true",
                labels->title ? plan_name_column(plan, layout->index).text : "the first column",
                text_excerpt_of(labels->names[i]).text);
    return true;
}

static bool find_mark(Reader *reader, TablePlan *plan) {
    bool *is_numeric = ARENA_NEW(reader->scratch, bool, plan->layout.width);
    for (Index j = 0; is_numeric && j < plan->layout.width; j++)
        is_numeric[j] = plan->uses[j] == USE_NUMBER;
    return is_numeric && dialect_find_mark(reader, is_numeric, &plan->layout);
}

/* The selection depends on the header, and the layout on the selection. So the header is first
 * sought in silence, as if the fit's names were picked. */
static bool follow_earlier_fit(Reader *reader, Text text) {
    Arena *scratch = reader->scratch;
    if (!reader->source->like)
        return true;
    Reader trial = {reader->source, reader->selection, scratch, &(Warnings){.arena = scratch}};
    TableLayout layout;
    const Labels *names;
    if (!like_guess_picks(reader->source->like, scratch, &trial.selection.columns))
        return false;
    trial.selection.categories = trial.selection.columns;
    return layout_find(&trial, text, &layout) && layout_read_names(&layout, scratch, &names) &&
           like_select(reader, names);
}

bool plan_make(Reader *reader, Text text, Arena *arena, TablePlan *plan) {
    const TableLayout *layout = &plan->layout;
    if (!follow_earlier_fit(reader, text) || !layout_find(reader, text, &plan->layout) ||
        !layout_read_names(layout, arena, &plan->names))
        return false;
    PickAxis axis = {reader, "column", layout->width, plan->names, layout->leading};
    plan->uses = ARENA_NEW(reader->scratch, Use, layout->width);
    plan->targets = ARENA_NEW(reader->scratch, Index, layout->width);
    if (!plan->uses || !plan->targets ||
        !choice_make(&reader->selection, axis, layout->end, reader->scratch, &plan->choice))
        return false;
    assign_uses(&reader->selection, plan);
    plan->layout.has_labels |= plan->uses[0] == USE_CODE && !reader->selection.triplets.items;
    return tell_words_left_out(reader, plan) && tell_doubt_of_index(reader, plan) &&
           tell_doubt_of_second_index(reader, plan) && find_mark(reader, plan);
}
