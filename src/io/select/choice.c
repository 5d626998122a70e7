#include "io/select/choice.h"

#include "io/select/coded.h"

enum { IDS = 2, TRIPLET = 3 };

static bool code_column(ColumnChoice *choice, Index column, Arena *scratch) {
    Dictionary *words = choice->words[column] = ARENA_NEW(scratch, Dictionary, 1);
    if (words)
        words->pool.arena = scratch;
    return words != NULL;
}

static bool choose_triplets(Picks picks, PickAxis axis, Arena *scratch, ColumnChoice *choice) {
    static const Pick FIRST[TRIPLET] = {{.number = 1}, {.number = 2}, {.number = 3}};
    if (picks.count == 0)
        picks = (Picks){FIRST, index_min(TRIPLET, axis.count - axis.unnumbered)};
    if (!picks_resolve(picks, "triplets", axis, scratch, &choice->places))
        return false;
    Index count = choice->places.count, *at = choice->places.at;
    if (count < IDS || count > TRIPLET || at[0] == at[1] ||
        (count == TRIPLET && (at[2] == at[0] || at[2] == at[1])))
        return fail_input(scratch->error, "\"triplets\" needs two columns of ids, and a third if "
                                          "there are values");
    choice->words = ARENA_NEW(scratch, Dictionary *, count);
    return choice->words && code_column(choice, 0, scratch) && code_column(choice, 1, scratch);
}

static bool list_offered(PickAxis axis, Index end, const bool *is_category, Arena *scratch,
                         Places *places) {
    *places = (Places){ARENA_NEW(scratch, Index, axis.count), 0};
    for (Index at = 0; places->at && at < axis.count; at++)
        if (is_category[at] || (at >= axis.unnumbered && at < end))
            places->at[places->count++] = at;
    return places->at != NULL;
}

bool choice_make(const DataSelection *selection, PickAxis axis, Index end, Arena *scratch,
                 ColumnChoice *choice) {
    *choice = (ColumnChoice){.unnumbered = axis.unnumbered};
    if (selection->triplets.items)
        return choose_triplets(selection->triplets, axis, scratch, choice);
    const bool *is_category = picks_mark(selection->categories, "categories", axis, scratch);
    choice->left_out = picks_mark(selection->except, "except", axis, scratch);
    Places offered;
    if (!is_category || !choice->left_out ||
        !(selection->columns.items
              ? picks_resolve(selection->columns, NULL, axis, scratch, &offered)
              : list_offered(axis, end, is_category, scratch, &offered)) ||
        !(choice->words = ARENA_NEW(scratch, Dictionary *, offered.count)))
        return false;
    Places *kept = &choice->places;
    kept->at = offered.at;
    for (Index k = 0; k < offered.count; k++) {
        Index at = offered.at[k];
        if (choice->left_out[at])
            continue;
        if (is_category[at] && !code_column(choice, kept->count, scratch))
            return false;
        kept->at[kept->count++] = at;
    }
    return true;
}

bool choice_decode(Reader *reader, const ColumnChoice *choice, Arena *arena, Array *array) {
    const DataSelection *selection = &reader->selection;
    if (selection->triplets.items)
        return triplets_decode(reader, choice, arena, array);
    return !selection->categories.items || categories_decode(reader, choice, arena, array);
}
