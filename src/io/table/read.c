#include "io/number.h"
#include "io/table/rows.h"
#include "io/table/table.h"

/* A column that is chosen twice was read once. */
static void fill_repeats(TablePlan *plan, Matrix *room) {
    ColumnChoice *choice = &plan->choice;
    Index length = room->shape.rows * shape_parts(room->shape);
    for (Index k = 0; k < choice->places.count; k++) {
        Index read = plan->targets[choice->places.at[k]];
        if (read == k)
            continue;
        memcpy(room->values + k * length, room->values + read * length,
               (size_t)length * sizeof(double));
        choice->words[k] = choice->words[read];
    }
}

/* Of the chosen columns, leaves out those at either end that are empty and have no name. Returns
 * how many went from the start. */
static Index trim_edges(const DataSelection *selection, const Rows *rows, TablePlan *plan) {
    const TableLayout *layout = &plan->layout;
    Places *places = &plan->choice.places;
    if (selection->columns.items || selection->triplets.items)
        return 0;
    Index from = rows->from, to = rows->to, first = 0;
    if (layout->header.begin) {
        from = index_min(from, layout->header.blank + layout->unnamed);
        to = index_max(to, layout->header.filled + layout->unnamed);
    }
    while (places->count > 0 && places->at[places->count - 1] >= to)
        places->count--;
    while (first < places->count && places->at[first] < from)
        first++;
    *places = (Places){places->at + first, places->count - first};
    plan->choice.words += first;
    return first;
}

static Matrix close_up(const Rows *rows, Index first, Index count) {
    Shape room = rows->room.shape;
    Index length = rows->count * shape_parts(room);
    double *values = rows->room.values;
    for (Index j = 0; j < count; j++)
        memmove(values + j * length, values + (first + j) * room.rows * shape_parts(room),
                (size_t)length * sizeof *values);
    return matrix_view(shape_resized(room, rows->count, count), values);
}

static bool parse_empty_shape(Text text, Shape *shape) {
    *shape = (Shape){0};
    if (strncmp(text.chars, TABLE_EMPTY, strlen(TABLE_EMPTY)) != 0 || *row_find(text.chars))
        return false;
    const char *c = number_scan_natural(text.chars + strlen(TABLE_EMPTY), &shape->rows);
    return c && strncmp(c, " x ", 3) == 0 && number_scan_natural(c + 3, &shape->cols) &&
           shape_short_side(*shape) == 0 && index_max(shape->rows, shape->cols) <= MAX_DIMENSION;
}

static bool load(Reader *reader, const FileVariable *variable, Arena *arena, Array *array) {
    const Text *text = variable->data;
    Shape shape;
    if (parse_empty_shape(*text, &shape))
        return reader->selection.triplets.items ? fail_without_numbers(reader)
                                                : matrix_create(shape, arena, &array->matrix);
    TablePlan plan;
    Rows rows;
    if (!plan_make(reader, *text, arena, &plan) || !rows_read(reader, &plan, arena, &rows))
        return false;
    if (rows.count == 0)
        return fail_without_numbers(reader);
    if (!plan_doubt_labels(reader, &plan, rows.labels))
        return false;
    fill_repeats(&plan, &rows.room);
    Index first = trim_edges(&reader->selection, &rows, &plan);
    Places kept = plan.choice.places;
    array->matrix = close_up(&rows, first, kept.count);
    array->legend.rows = rows.labels;
    return (kept.count == rows.room.shape.cols ||
            reader_warn(reader, "skipped empty columns at the edge; write NaN for a column that "
                                "is missing")) &&
           labels_pick(plan.names, kept.count, kept.at, arena, &array->legend.columns) &&
           choice_decode(reader, &plan.choice, arena, array);
}

bool table_scan(Reader *reader, Text text) {
    FileVariable *variable = reader_add(reader, "", 0);
    if (variable)
        variable->is_table = true;
    return variable && reader_set_loader(reader, variable, load, &text, sizeof text);
}
