#include "linalg/assembly.h"

bool assembly_create(Index cols, Index entries, Arena *arena, Assembly *assembly) {
    *assembly = (Assembly){.starts = ARENA_NEW(arena, Index, cols + 2),
                           .rows = ARENA_NEW(arena, int32_t, entries),
                           .values = arena_doubles(arena, entries),
                           .capacity = entries};
    return assembly->starts && assembly->rows && assembly->values;
}

bool assembly_reserve(Assembly *assembly, Index entries, Arena *arena) {
    if (assembly->count + entries <= assembly->capacity)
        return true;
    Index capacity = index_max(assembly->count + entries, 2 * assembly->capacity);
    int32_t *rows = arena_resize(arena, assembly->rows, capacity, sizeof *rows);
    if (!rows)
        return false;
    assembly->rows = rows;
    double *values = arena_resize(arena, assembly->values, capacity, sizeof *values);
    if (!values)
        return false;
    assembly->values = values;
    assembly->capacity = capacity;
    return true;
}

/* Column j is counted in starts[j + 2], so that the sums leave its start in starts[j + 1], which
 * placing its entries moves on to its end. */
bool assembly_from_list(Shape shape, void (*list)(const void *source, Listing listing),
                        const void *source, Arena *arena, Sparse *sparse) {
    Assembly assembly;
    if (!assembly_create(shape.cols, 0, arena, &assembly))
        return false;
    list(source, (Listing){&assembly, false});
    for (Index j = 0; j < shape.cols; j++)
        assembly.starts[j + 2] += assembly.starts[j + 1];
    if (!assembly_reserve(&assembly, assembly.starts[shape.cols + 1], arena))
        return false;
    list(source, (Listing){&assembly, true});
    assembly.cols = shape.cols;
    *sparse = assembly_view(&assembly, shape.rows);
    return true;
}
