#include "io/table/layout.h"

#include "io/table/dialect.h"
#include "io/table/guess.h"
#include "io/table/heading.h"
#include "io/table/label.h"

/* Among labels, "% idle" and "# of firms" start rows. A remark has another width, or other words
 * than numbers. */
static bool comment_is_row(const TableLayout *layout, const char *line) {
    Row row = row_survey(line, layout->dialect);
    Index stray = index_max(row.of_kind[CELL_LABEL] - index_max(layout->word_columns, 1), 0);
    Index others = row.width - row.of_kind[CELL_LABEL] - (row.first.kind == CELL_GARBLED);
    return row.width == layout->width && others > 0 &&
           stray <= (layout->dialect.separator == ' ' ? 0 : others);
}

static bool starts_with_a_mark(const TableLayout *layout, const char *line) {
    Cell first;
    cell_split(&line, layout->dialect, &first);
    return cell_is_marked(&first, layout->dialect);
}

const char *layout_next_row(const TableLayout *layout, const char *line) {
    const char *row = row_find(line);
    for (; (layout->has_labels || layout->dialect.missing) && line < row;
         line = text_next_line(line))
        if (row_is_comment(text_skip_blanks(line)) &&
            (starts_with_a_mark(layout, line) ||
             (layout->has_labels && comment_is_row(layout, line))))
            return line;
    return row;
}

typedef struct {
    Row rows[SAMPLE_ROWS];
    Index count;
} FirstRows;

static bool may_be_data(const Row *row) {
    return row->of_kind[CELL_NUMBER] + row->of_kind[CELL_GARBLED] > 0 ||
           (row->of_kind[CELL_MISSING] > 0 && row->of_kind[CELL_LABEL] == 0);
}

static bool take_sample(const TableLayout *layout, bool words_suffice, FirstRows *sample) {
    sample->count = 0;
    const char *first = NULL;
    for (const char *line = layout->start; (!first || row_is_sampled(first, line, sample->count)) &&
                                           *(line = layout_next_row(layout, line));) {
        Row *row = &sample->rows[sample->count];
        *row = row_survey(line, layout->dialect);
        if (words_suffice ? !row_is_empty(row) : may_be_data(row)) {
            first = first ? first : line;
            sample->count++;
        }
        line = row->next;
    }
    return sample->count > 0;
}

/* With no numbers in sight, the table may be of ids or categories alone, or all its labels may
 * start like comments. */
static bool find_sample(const DataSelection *selection, TableLayout *layout, FirstRows *sample) {
    if (take_sample(layout, selection->triplets.items, sample))
        return true;
    const char *header = row_find(layout->start);
    layout->width = *header ? row_survey(header, layout->dialect).width : 0;
    layout->has_labels = true;
    return take_sample(layout, false, sample) ||
           (selection->categories.items && take_sample(layout, true, sample));
}

/* That of most rows. In a tie, that of the row with fewer words, or else of the longer under a
 * header that is one cell short. */
static Index likeliest_width(const FirstRows *sample) {
    const Row *best = sample->rows;
    for (Index i = 0, most = 0; i < sample->count; i++) {
        const Row *row = &sample->rows[i];
        Index votes = 0;
        for (Index k = 0; k < sample->count; k++)
            votes += row->width == sample->rows[k].width;
        if (votes > most ||
            (votes == most && row->of_kind[CELL_LABEL] < best->of_kind[CELL_LABEL])) {
            most = votes;
            best = row;
        }
    }
    return best->width;
}

typedef struct {
    int32_t words, numbers, filled;
} CellCounts;

static void tally_row(const TableLayout *layout, const char *at, CellCounts *tallies) {
    for (Cell cell = {0}; !cell.last; tallies++) {
        cell_read(&at, layout->dialect, &cell);
        tallies->words += cell.kind == CELL_LABEL;
        tallies->numbers += cell.kind == CELL_NUMBER || cell.kind == CELL_GARBLED;
        tallies->filled += cell.kind != CELL_EMPTY;
    }
}

/* The first row may be a header, so it has no say if there are enough others. */
static bool find_kinds(const FirstRows *sample, Arena *scratch, TableLayout *layout) {
    CellCounts *tallies = ARENA_NEW(scratch, CellCounts, layout->width);
    if (!tallies || !(layout->kinds = ARENA_NEW(scratch, ColumnKind, layout->width)))
        return false;
    for (Index i = sample->count > 2; i < sample->count; i++)
        if (sample->rows[i].width == layout->width)
            tally_row(layout, sample->rows[i].begin, tallies);
    for (Index j = 0; j < layout->width; j++) {
        layout->kinds[j] = tallies[j].words > tallies[j].numbers ? COLUMN_WORDS
                           : tallies[j].filled > 0               ? COLUMN_NUMBERS
                                                                 : COLUMN_EMPTY;
        layout->word_columns += layout->kinds[j] == COLUMN_WORDS;
    }
    layout->has_labels = layout->kinds[0] == COLUMN_WORDS;
    arena_release(scratch, tallies);
    return true;
}

/* Of the columns from `first` on, the one after the last of words that no numbers precede. */
static Index skip_words(const TableLayout *layout, Index first) {
    Index end = first;
    for (Index j = first; j < layout->width && layout->kinds[j] != COLUMN_NUMBERS; j++)
        if (layout->kinds[j] == COLUMN_WORDS)
            end = j + 1;
    return end;
}

/* A sheet may start with empty columns, which its header does not name either. */
static Index count_margin(const TableLayout *layout) {
    Index margin = 0;
    while (margin < index_min(layout->header.blank, layout->width - 1) &&
           layout->kinds[margin] == COLUMN_EMPTY)
        margin++;
    return margin;
}

/* The ids of triplets are words too, so there only a column without a name holds labels. */
static void find_labels(const DataSelection *selection, TableLayout *layout) {
    bool listed = selection->triplets.items != NULL;
    layout->index = NONE;
    layout->end = layout->width;
    layout->leading = count_margin(layout);
    if (selection->index != ANSWER_NO && layout->width > 1) {
        Guess guess = selection->index == ANSWER_YES ? (Guess){true, true}
                      : layout->leading > 0          ? (Guess){false, true}
                                                     : guess_index(layout);
        layout->index_doubt = !guess.sure && !listed;
        layout->index_is_sure = guess.yes;
        if (guess.yes)
            layout->index = layout->leading++;
        for (Index end = listed ? 0 : skip_words(layout, layout->leading); layout->leading < end;
             layout->leading++)
            if (layout->index == NONE && layout->kinds[layout->leading] == COLUMN_WORDS)
                layout->index = layout->leading;
    }
    for (Index j = layout->width - 1; j >= layout->leading && layout->kinds[j] != COLUMN_NUMBERS;
         j--)
        if (layout->kinds[j] == COLUMN_WORDS)
            layout->end = j;
    layout->has_labels |= layout->index != NONE;
}

static bool lay_out_as_written(Index label_columns, Arena *scratch, TableLayout *layout) {
    layout->dialect = (Dialect){',', '.'};
    layout->header = row_survey(layout->start, layout->dialect);
    layout->start = layout->header.next;
    layout->width = layout->end = layout->header.width;
    layout->leading = index_min(label_columns, layout->width);
    layout->index = NONE;
    return (layout->kinds = ARENA_NEW(scratch, ColumnKind, layout->width)) != NULL;
}

bool layout_find(Reader *reader, Text text, TableLayout *layout) {
    *layout = (TableLayout){.text = text, .start = text.chars};
    if (reader->selection.missing.words)
        layout->dialect.missing = &reader->selection.missing;
    if (reader->source->label_columns > 0)
        return lay_out_as_written(reader->source->label_columns, reader->scratch, layout);
    FirstRows sample;
    if (!dialect_find_separator(reader, layout))
        return false;
    if (!find_sample(&reader->selection, layout, &sample))
        return fail_without_numbers(reader);
    layout->width = likeliest_width(&sample);
    if (!find_kinds(&sample, reader->scratch, layout) || !heading_settle(reader, layout))
        return false;
    find_labels(&reader->selection, layout);
    return true;
}

bool layout_read_names(const TableLayout *layout, Arena *arena, const Labels **names) {
    *names = NULL;
    if (!layout->header.begin)
        return true;
    Labels *labels = labels_create(layout->width, NULL, arena);
    WordPool pool = {.arena = arena};
    const char *at = layout->header.begin;
    Cell cell = {0};
    for (Index j = 0; labels && j < layout->width; j++) {
        bool is_named = j >= layout->unnamed && !cell.last;
        if (is_named)
            cell_split(&at, layout_header_dialect(layout), &cell);
        if (!(labels->names[j] = is_named ? label_read(&cell, &pool) : ""))
            return false;
    }
    if (labels && layout->index_title.begin &&
        !(labels->names[0] = label_read(&layout->index_title, &pool)))
        return false;
    *names = labels;
    return labels != NULL;
}
