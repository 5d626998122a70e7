#include "ops/rows.h"

#include "linalg/vector.h"

#include <math.h>

static const double TRANSFORM_NOISE = 1e-15; /* beside the norm of a row */

void list_real_factor(const Operator *op, Listing listing, Index from, Index to, double factor) {
    Index parts = shape_parts(op->input);
    for (Index part = 0; part < parts; part++)
        listing_add(listing, from * parts + part, to * parts + part, factor);
}

void list_factor(const Operator *op, Listing listing, Index from, Index to, const double *factor) {
    list_real_factor(op, listing, from, to, factor[0]);
    if (op->input.is_complex) {
        listing_add(listing, 2 * from + 1, 2 * to, -factor[1]);
        listing_add(listing, 2 * from, 2 * to + 1, factor[1]);
    }
}

static void list_entries(const void *source, Listing listing) {
    const Operator *op = source;
    if (op->kind->list) {
        op->kind->list(op, listing);
        return;
    }
    for (Index i = 0; i < shape_size(op->output); i++) {
        Source from = op->kind->source(op, i);
        list_real_factor(op, listing, from.position, i, from.coefficient);
    }
}

static bool is_listed(const Operator *op) {
    return op->kind->list || op->kind->source;
}

static bool probe(const Operator *op, Shape shape, Arena *arena, Sparse *rows) {
    double *unit = arena_doubles(arena, shape.cols), *row = arena_doubles(arena, shape.rows);
    Assembly found;
    if (!unit || !row || !assembly_create(shape.cols, shape_size(shape), arena, &found))
        return false;
    for (Index i = 0; i < shape.cols; i++) {
        vector_fill(shape.rows, 0, row);
        unit[i] = 1;
        op->kind->add_adjoint(op, unit, row);
        unit[i] = 0;
        double noise = TRANSFORM_NOISE * vector_norm(shape.rows, row);
        for (Index j = 0; j < shape.rows; j++)
            if (fabs(row[j]) > noise)
                assembly_append(&found, j, row[j]);
        assembly_end_column(&found);
    }
    *rows = assembly_view(&found, shape.rows);
    return true;
}

bool operator_rows(const Operator *op, Arena *arena, Sparse *rows) {
    Shape shape = {.rows = shape_doubles(op->input), .cols = shape_doubles(op->output)};
    return is_listed(op) ? assembly_from_list(shape, list_entries, op, arena, rows)
                         : probe(op, shape, arena, rows);
}

double operator_width(const Operator *op) {
    return is_listed(op) ? fmax(op->width, 1) : (double)shape_doubles(op->input);
}

double operator_rows_work(const Operator *op) {
    return (double)shape_doubles(op->output) * (is_listed(op) ? operator_width(op) : op->cost);
}
