#include "prox/conic_matrices.h"

/* One real unknown of a Hermitian matrix: a part of entry (i, j), where i <= j. */
typedef struct {
    Index i, j, part;
} Slot;

/* A Hermitian matrix in a cone, with a walk over its slots. */
typedef struct {
    Index order, parts;
    Slot at;
} Hermitian;

static Hermitian open_hermitian(const Function *f, Index order, double radius, ConicForm *form) {
    Index parts = shape_parts(f->shape);
    conic_open(form, CONE_SEMIDEFINITE, order * parts, radius);
    return (Hermitian){order, parts, {0}};
}

static void advance(Hermitian *h) {
    Slot *s = &h->at;
    if (s->i == s->j)
        *s = (Slot){0, s->j + 1, 0};
    else if (++s->part == h->parts)
        *s = (Slot){s->i + 1, s->j, 0};
}

/* Ends a row. The present slot is minus its multiplier over `share`. */
static void end_row(const Hermitian *h, double constant, double share, ConicForm *form) {
    Index i = h->at.i, j = h->at.j, n = h->order;
    double coefficient = (i == j ? -1 : -M_SQRT2) / share;
    conic_cone_row(form, constant);
    if (h->at.part == 1) {
        conic_place(form, conic_packed(i, n + j), -coefficient);
        conic_place(form, conic_packed(j, n + i), coefficient);
        return;
    }
    for (Index copy = 0; copy < h->parts; copy++)
        conic_place(form, conic_packed(copy * n + i, copy * n + j), coefficient);
}

/* In an inner product an entry off the diagonal counts twice. */
static double multiplicity(Slot s) {
    return s.i == s.j ? 1 : 2;
}

static Index source_of(const Function *f, Index i, Index j, Index part) {
    return (i + j * f->shape.rows) * shape_parts(f->shape) + part;
}

/* A part of (R + sign R^T) / 2 */
static void add_mirrored(const Function *f, Slot s, double sign, ConicForm *form) {
    conic_add(form, source_of(f, s.i, s.j, s.part), 0.5);
    conic_add(form, source_of(f, s.j, s.i, s.part), s.part ? -sign / 2 : sign / 2);
}

void conic_semidefinite(const Function *f, ConicForm *form) {
    Index n = f->shape.rows;
    for (Hermitian h = open_hermitian(f, n, 0, form); h.at.j < n; advance(&h)) {
        add_mirrored(f, h.at, 1, form);
        end_row(&h, 0, multiplicity(h.at), form);
    }
    conic_close(form);
    for (Index j = 0; j < n; j++)
        for (Index i = 0; i <= j; i++)
            for (Index part = i == j; part < shape_parts(f->shape); part++) {
                add_mirrored(f, (Slot){i, j, part}, -1, form);
                conic_row(form, 0, ROW_ZERO);
            }
}

/* The rest have the argument as the corner of [U R; R^T V]. If the slot lies there, adds it. */
static bool add_corner(const Function *f, Slot s, ConicForm *form) {
    Index m = f->shape.rows;
    if (s.i < m && s.j >= m)
        conic_add(form, source_of(f, s.i, s.j - m, s.part), 1);
    return s.i < m && s.j >= m;
}

static Index dilation_order(const Function *f) {
    return f->shape.rows + f->shape.cols;
}

static Members all_of(const Function *f) {
    return (Members){.count = f->size};
}

/* The multiplier Y has ||Y|| <= w if [w I, Y; Y^T, w I] is semidefinite. */
void conic_nuclear(const Function *f, ConicForm *form) {
    if (shape_short_side(f->shape) == 1) {
        conic_norm(form, all_of(f), f->spec.weight);
        return;
    }
    Index n = dilation_order(f);
    for (Hermitian h = open_hermitian(f, n, f->spec.weight, form); h.at.j < n; advance(&h))
        if (add_corner(f, h.at, form))
            end_row(&h, 0, 1, form);
    conic_close(form);
}

/* Some U and V with tr U + tr V <= 2 radius make the matrix semidefinite. */
void conic_nuclear_bound(const Function *f, double radius, ConicForm *form) {
    if (shape_short_side(f->shape) == 1) {
        conic_norm_bound(form, all_of(f), (Ceiling){radius, NONE});
        return;
    }
    Index n = dilation_order(f), diagonal = conic_shares(form, n, 2 * radius);
    for (Hermitian h = open_hermitian(f, n, 0, form); h.at.j < n; advance(&h)) {
        if (!add_corner(f, h.at, form))
            conic_add(form, h.at.i == h.at.j ? diagonal + h.at.i : conic_auxiliaries(form, 1), 1);
        end_row(&h, 0, multiplicity(h.at), form);
    }
    conic_close(form);
}

/* U and V are the ceiling times I. */
void conic_spectral_bound(const Function *f, Ceiling ceiling, ConicForm *form) {
    if (shape_short_side(f->shape) == 1) {
        conic_norm_bound(form, all_of(f), ceiling);
        return;
    }
    Index n = dilation_order(f);
    for (Hermitian h = open_hermitian(f, n, 0, form); h.at.j < n; advance(&h)) {
        bool on_diagonal = h.at.i == h.at.j;
        if (!add_corner(f, h.at, form) && on_diagonal && ceiling.source != NONE)
            conic_add(form, ceiling.source, 1);
        end_row(&h, on_diagonal ? ceiling.constant : 0, multiplicity(h.at), form);
    }
    conic_close(form);
}
