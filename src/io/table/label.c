#include "io/table/label.h"

#include "io/number.h"

/* Guards of its own do not count, so that dropping one restores any label. */
bool label_needs_guard(const char *name) {
    while (*name == LABEL_GUARD)
        name++;
    double value;
    const char *end = number_scan(name, '.', &value);
    return *name && strchr("=+-@\t\r", *name) && (!end || *end);
}

bool label_is_words(const char *name) {
    Cell cell = {.begin = name, .end = name + strlen(name)};
    cell_interpret(&cell, 0);
    return cell.kind == CELL_LABEL;
}

const char *label_read(const Cell *cell, WordPool *pool) {
    char *name = pool_copy(pool, cell->begin, (size_t)(cell->end - cell->begin));
    if (!name)
        return NULL;
    char *to = cell->quoted ? strchr(name, '"') : NULL;
    for (const char *from = to; to && (*to = *from); to++)
        from += 1 + (from[0] == '"' && from[1] == '"');
    return name + (*name == LABEL_GUARD && label_needs_guard(name));
}
