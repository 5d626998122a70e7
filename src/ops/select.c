/* Listed entries of vec(e). Nothing here is as large as the input, which may never be formed. */
#include "ops/operator.h"
#include "ops/shape.h"
#include "ops/span.h"

#include <stdlib.h>
#include <string.h>

static int compare_positions(const void *a, const void *b) {
    Index first = *(const Index *)a, second = *(const Index *)b;
    return (first > second) - (first < second);
}

static bool test_distinct(const Index *positions, Index count, Arena *arena, bool *distinct) {
    Index *sorted = ARENA_NEW(arena, Index, count);
    if (!sorted)
        return false;
    memcpy(sorted, positions, (size_t)count * sizeof *sorted);
    qsort(sorted, (size_t)count, sizeof *sorted, compare_positions);
    *distinct = indices_ascend(count, sorted);
    arena_release(arena, sorted);
    return true;
}

static bool prepare(Operator *op, Arena *arena) {
    const Index *positions = op->args.positions;
    Index count = op->args.count, size = shape_size(op->input);
    for (Index k = 0; k < count; k++)
        if (positions[k] < 0 || positions[k] >= size)
            return fail_input(arena->error,
                              "index %" PRI_INDEX " lies outside its " PRI_SHAPE
                              " input; indices run from 1 to %" PRI_INDEX,
                              positions[k] + 1, SHAPE_SIDES(op->input), size);
    op->output = (Shape){count, 1};
    op->orthonormal_rows = indices_ascend(count, positions);
    op->is_identity = op->orthonormal_rows && count == size;
    return op->orthonormal_rows || test_distinct(positions, count, arena, &op->orthonormal_rows);
}

static void apply(const Operator *op, const double *in, double *out) {
    for (Index k = 0, parts = shape_parts(op->input); k < op->args.count; k++)
        entry_copy(parts, in, op->args.positions[k], out, k);
}

static void add_adjoint(const Operator *op, const double *out, double *in) {
    for (Index k = 0, parts = shape_parts(op->input); k < op->args.count; k++)
        entry_add(parts, out, k, in, op->args.positions[k]);
}

static Source source(const Operator *op, Index position) {
    return (Source){op->args.positions[position], 1};
}

const OperatorKind OP_SELECT = {"select", prepare, apply, add_adjoint, source};
