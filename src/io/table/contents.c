/* The columns of a table that words among its numbers keep from being one matrix. */
#include "io/table/layout.h"
#include "io/table/table.h"

static bool has_words_within(const TableLayout *layout) {
    for (Index j = layout->leading; j < layout->end; j++)
        if (layout->kinds[j] == COLUMN_WORDS)
            return true;
    return false;
}

static void count_cells(const TableLayout *layout, ContentsEntry *entries) {
    for (const char *at = layout->start; *(at = layout_next_row(layout, at));) {
        Cell cell = {0};
        for (Index j = 0; !cell.last; j++) {
            cell_split(&at, layout->dialect, &cell);
            if (j < layout->width) {
                entries[j].axes.sizes[0] = ++entries[j].stored;
                entries[j].missing += cell_is_gap(&cell) || cell_is_marked(&cell, layout->dialect);
            }
        }
    }
}

bool table_list_columns(Reader *reader, const FileVariable *table, Arena *arena,
                        Contents *contents) {
    *contents = (Contents){0};
    TableLayout layout;
    const Text *text = table->data;
    const Labels *names;
    if (strncmp(text->chars, TABLE_EMPTY, strlen(TABLE_EMPTY)) == 0)
        return true;
    if (!layout_find(reader, *text, &layout))
        return false;
    if (!has_words_within(&layout))
        return true;
    ContentsEntry *entries = ARENA_NEW(arena, ContentsEntry, layout.width);
    if (!entries || !layout_read_names(&layout, arena, &names))
        return false;
    for (Index j = layout.leading; j < layout.width; j++)
        entries[j] = (ContentsEntry){
            .name = names && *names->names[j]
                        ? names->names[j]
                        : arena_format(arena, "%" PRI_INDEX, j - layout.leading + 1),
            .class_name = layout.kinds[j] == COLUMN_WORDS ? "words" : "double",
            .axes = {2, {0, 1}},
            .readable = true};
    count_cells(&layout, entries);
    *contents = (Contents){entries + layout.leading, layout.width - layout.leading};
    return !arena->exhausted;
}
