#include "io/table/rows.h"

#include "io/number.h"
#include "io/table/label.h"
#include "io/table/misfit.h"

#include <math.h>

/* Words get their codes so many at a time, which hides the wait for a large dictionary's memory. */
enum { WORDS_AT_ONCE = 32 };

typedef struct {
    const char *text;
    size_t length; /* 0 if it is missing */
    Index row, target;
} Word;

typedef struct {
    Reader *reader;
    const TablePlan *plan;
    Rows *rows;
    WordPool pool; /* of the labels */
    Word *waiting;
    Index waiting_count;
    /* The first of each thing that is worth a warning: */
    const char *empty_row, *commented_row;
    Cell grouped; /* a number with separators of thousands */
    Cell none;    /* a category that may be a level, and not missing */
} Table;

static bool put_complex(Table *table, Index position, const Cell *cell) {
    Matrix *room = &table->rows->room;
    double *real = room->shape.is_complex ? NULL : room->values;
    if (!matrix_make_complex(room, table->pool.arena))
        return false;
    arena_release(table->pool.arena, real);
    room->values[2 * position] = cell->value;
    room->values[2 * position + 1] = cell->imaginary;
    return true;
}

static inline bool put(Table *table, Index column, const Cell *cell) {
    Matrix *room = &table->rows->room;
    Index position = table->rows->count + table->plan->targets[column] * room->shape.rows;
    if (cell->is_complex || room->shape.is_complex)
        return put_complex(table, position, cell);
    room->values[position] = cell->value;
    return true;
}

/* NA is a missing category, but as an id it is a name like any other. */
static void note_word(Table *table, Index column, const Cell *cell) {
    bool is_id = table->reader->selection.triplets.items;
    bool is_marked = !is_id && cell_is_marked(cell, table->plan->layout.dialect);
    bool is_gap = is_marked || (!is_id && cell_is_gap(cell));
    if (is_gap && !is_marked && !table->none.begin &&
        cell_is_one_of(cell, (const char *const[]){"None", NULL}))
        table->none = *cell;
    Word word = {cell->begin, is_gap ? 0 : (size_t)(cell->end - cell->begin), table->rows->count,
                 table->plan->targets[column]};
    dictionary_expect(table->plan->choice.words[word.target], word.text, word.length);
    table->waiting[table->waiting_count++] = word;
}

static bool put_codes(Table *table) {
    Matrix *room = &table->rows->room;
    for (Index k = 0; k < table->waiting_count; k++) {
        Word word = table->waiting[k];
        Dictionary *words = table->plan->choice.words[word.target];
        Index code = word.length > 0 ? dictionary_add(words, word.text, word.length) : 0;
        if (code == NONE)
            return false;
        room->values[(word.row + word.target * room->shape.rows) * shape_parts(room->shape)] =
            word.length > 0 ? (double)code : NAN;
    }
    table->waiting_count = 0;
    return true;
}

typedef enum { FITS, MISFITS, FAILED } RowOutcome;

static inline RowOutcome read_cell(Table *table, const char **at, Index column, Cell *cell) {
    const TablePlan *plan = table->plan;
    Use use = column < plan->layout.width ? plan->uses[column] : USE_NOTHING;
    if (use == USE_NUMBER) {
        cell_read(at, plan->layout.dialect, cell);
        if (cell->kind >= CELL_LABEL)
            return MISFITS;
        if (cell->grouped && !table->grouped.begin)
            table->grouped = *cell;
        return put(table, column, cell) ? FITS : FAILED;
    }
    cell_split(at, plan->layout.dialect, cell);
    if (use == USE_CODE)
        note_word(table, column, cell);
    if (use == USE_LABEL)
        return (table->rows->labels->names[table->rows->count] = label_read(cell, &table->pool))
                   ? FITS
                   : FAILED;
    if (use == USE_WORDS)
        cell_interpret(cell, plan->layout.dialect.mark);
    return use == USE_WORDS && cell->kind == CELL_NUMBER ? MISFITS : FITS;
}

/* Or skips it. */
static bool read_row(Table *table, const char **at) {
    Rows *rows = table->rows;
    Index column = 0, blank = 0, filled = 0, width = table->plan->layout.width;
    Misfit misfit = {table->reader, table->plan, .line = *at, .follows_data = rows->count > 0};
    for (Cell cell = {0}; !cell.last; column++) {
        RowOutcome outcome = read_cell(table, at, column, &cell);
        if (outcome != FITS)
            return outcome == MISFITS && misfit_skip(&misfit, &cell, column, at);
        if (cell.begin < cell.end || cell.quoted)
            filled = column + 1;
        blank += filled == 0;
    }
    if (filled == 0 || filled > width || column < width || misfit_is_footer(&misfit, *at))
        return misfit_skip(&misfit, NULL, 0, at);
    rows->from = index_min(rows->from, blank);
    rows->to = index_max(rows->to, filled);
    rows->count++;
    return true;
}

/* An empty line counts only between rows, or above those of a single column; a row of empty cells
 * counts anywhere. */
static bool read_all(Table *table) {
    const TableLayout *layout = &table->plan->layout;
    const char *gap = NULL;
    for (const char *at = layout->start, *line; *(line = layout_next_row(layout, at));) {
        Index before = table->rows->count, words_before = table->waiting_count;
        if (!gap && *text_skip_blanks(at) == '\n' &&
            (before > 0 || (layout->width == 1 && layout->header.begin)))
            gap = at;
        if (layout->has_labels && !table->commented_row && row_is_comment(text_skip_blanks(line)))
            table->commented_row = line;
        at = line;
        if (!read_row(table, &at))
            return false;
        if (table->rows->count == before)
            table->waiting_count = words_before;
        if (table->waiting_count >= WORDS_AT_ONCE && !put_codes(table))
            return false;
        if (table->rows->count > before) {
            table->empty_row = gap;
        } else if (strchr(",;|\t: ", *line)) {
            gap = gap ? gap : line;
            table->empty_row = gap;
        }
    }
    return put_codes(table);
}

static bool tell(const Table *table) {
    Reader *reader = table->reader;
    Text text = table->plan->layout.text;
    const Cell *grouped = &table->grouped;
    if (table->empty_row &&
        !reader_warn(reader,
                     "skipped empty rows, the first on line %" PRI_INDEX "; write NaN for a "
                     "row that is missing, or give \"lines\" if the table ends there",
                     text_line_number(text, table->empty_row)))
        return false;
    if (table->commented_row &&
        !reader_warn(
            reader, "read line %" PRI_INDEX ", '%s', as a row; if it is a comment, remove it",
            text_line_number(text, table->commented_row), row_excerpt(table->commented_row).text))
        return false;
    if (table->none.begin &&
        !reader_warn(reader,
                     "read the category '%s' on line %" PRI_INDEX " as missing; if it is a level, "
                     "rename it, and if not, list it under \"missing\"",
                     text_excerpt(table->none.begin, table->none.end).text,
                     text_line_number(text, table->none.begin)))
        return false;
    return !grouped->begin || reader_warn(reader, "read '%s' as %s, with a separator of thousands",
                                          text_excerpt(grouped->begin, grouped->end).text,
                                          number_text(grouped->value).text);
}

/* A row takes a line, and a character for each cell. One more is for a row that fails. */
static Index most_rows(const TableLayout *layout) {
    Text text = layout->text;
    return index_min(text_line_number(text, text.chars + text.length) - text.lines_before,
                     (text.length + 1) / layout->width + 1);
}

bool rows_read(Reader *reader, const TablePlan *plan, Arena *arena, Rows *rows) {
    const TableLayout *layout = &plan->layout;
    Shape shape = {most_rows(layout), plan->choice.places.count};
    *rows = (Rows){.from = layout->width};
    if (!reader_check_shape(reader, shape) || !matrix_create(shape, arena, &rows->room))
        return false;
    if (layout->index != NONE && plan->uses[layout->index] == USE_LABEL) {
        const char *title = plan->names ? plan->names->names[layout->index] : "";
        if (!(rows->labels = labels_create(shape.rows, *title ? title : NULL, arena)))
            return false;
    }
    Table table = {reader, plan, rows, .pool.arena = arena,
                   .waiting = ARENA_NEW(reader->scratch, Word, WORDS_AT_ONCE + shape.cols)};
    if (!table.waiting || !read_all(&table))
        return false;
    if (rows->labels)
        rows->labels->count = rows->count;
    return tell(&table);
}
