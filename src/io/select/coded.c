#include "io/select/coded.h"

#include "io/number.h"
#include "io/table/label.h"

#include <float.h>
#include <math.h>

/* NumPy writes 7 as 7.0e+00, and R 100000 as 1e+05. But 007 and 12E3 may be codes, and stay. */
static const char *plain_spelling(const char *word, NumberText *room) {
    double value;
    const char *end = strpbrk(word, ".+") ? number_scan(word, '.', &value) : NULL;
    if (!end || *end || *word == '+' || value != floor(value) || fabs(value) > 1 / DBL_EPSILON)
        return word;
    *room = number_text(value);
    return room->text;
}

static bool merge_spellings(const Dictionary *words, Arena *scratch, Dictionary *values,
                            Index *codes) {
    WordPool pool = {.arena = scratch};
    for (Index k = 0; k < words->count; k++) {
        const char *word = words->words[k];
        Cell cell = {.begin = word, .end = word + strlen(word), .quoted = true};
        NumberText room;
        if (!(word = label_read(&cell, &pool)))
            return false;
        word = plain_spelling(word, &room);
        if ((codes[k] = dictionary_add(values, word, strlen(word))) == NONE)
            return false;
    }
    return true;
}

Labels *coded_settle(const Dictionary *words, WordOrder order, Arena *arena, Matrix *matrix,
                     Index column) {
    Arena scratch = arena_create(arena->error);
    Dictionary values = {.pool.arena = arena};
    Index *codes = ARENA_NEW(&scratch, Index, words->count);
    const Index *places;
    Labels *labels = codes && merge_spellings(words, &scratch, &values, codes)
                         ? dictionary_sort(&values, order, &places)
                         : NULL;
    for (Index k = 0; labels && k < words->count; k++)
        codes[k] = places[codes[k]];
    Index rows = matrix->shape.rows, parts = shape_parts(matrix->shape);
    for (Index i = 0; labels && i < rows; i++) {
        double *code = &matrix->values[(i + column * rows) * parts];
        if (!isnan(*code))
            *code = (double)codes[(Index)*code];
    }
    arena_free(&scratch);
    return labels;
}
