#include "prox/conic_norms.h"

Ceiling conic_epigraph(ConicForm *form, double price) {
    Index t = conic_auxiliaries(form, 1);
    conic_add(form, t, 1);
    conic_row(form, 0, ROW_PRICED(price));
    return (Ceiling){0, t};
}

static Index member(Members members, Index k) {
    return members.listed ? members.listed[k] : members.first + k;
}

static void add_ceiling(ConicForm *form, Ceiling ceiling) {
    if (ceiling.source != NONE)
        conic_add(form, ceiling.source, 1);
}

typedef void Bounder(ConicForm *form, Members members, Ceiling ceiling);

/* Holds each piece under a new variable, and returns those; so on, until they are few. */
static Members condense(ConicForm *form, Members all, Bounder *bound) {
    if (all.count <= LONGEST_UNSPLIT)
        return all;
    Index count = (all.count + PIECE_LENGTH - 1) / PIECE_LENGTH;
    Members ceilings = {.count = count, .first = conic_auxiliaries(form, count)};
    for (Index k = 0, at = 0; k < count; k++, at += PIECE_LENGTH) {
        Members piece = {index_min(PIECE_LENGTH, all.count - at), all.first + at,
                         all.listed ? all.listed + at : NULL};
        bound(form, piece, (Ceiling){0, ceilings.first + k});
    }
    return condense(form, ceilings, bound);
}

static void bound_sum(ConicForm *form, Members members, Ceiling ceiling) {
    for (Index k = 0; k < members.count; k++)
        conic_add(form, member(members, k), -1);
    add_ceiling(form, ceiling);
    conic_row(form, ceiling.constant, ROW_NONNEGATIVE);
}

Index conic_shares(ConicForm *form, Index count, double total) {
    Members shares = {.count = count, .first = conic_auxiliaries(form, count)};
    bound_sum(form, condense(form, shares, bound_sum), (Ceiling){total, NONE});
    return shares.first;
}

static Members shortened(ConicForm *form, Members members) {
    return form->style.splits_norms ? condense(form, members, conic_norm_bound) : members;
}

/* The rows of an open second-order cone, after its head. */
static void add_tail(ConicForm *form, Members members) {
    for (Index k = 0; k < members.count; k++) {
        conic_add(form, member(members, k), 1);
        conic_cone_row(form, 0);
        conic_place(form, k + 1, -1);
    }
    conic_close(form);
}

void conic_norm(ConicForm *form, Members members, double weight) {
    members = shortened(form, members);
    if (members.count > 1) {
        conic_open(form, CONE_SECOND_ORDER, members.count + 1, weight);
        add_tail(form, members);
        return;
    }
    conic_add(form, member(members, 0), 1);
    conic_row(form, 0, (Multiplier){-weight, weight, 0});
}

/* A new variable that equals the source. */
static Index copy_of(ConicForm *form, Index source) {
    Index copy = conic_auxiliaries(form, 1);
    conic_add(form, source, 1);
    conic_add(form, copy, -1);
    conic_row(form, 0, ROW_ZERO);
    return copy;
}

void conic_norm_bound(ConicForm *form, Members members, Ceiling ceiling) {
    members = shortened(form, members);
    if (members.count > 1) {
        conic_open(form, CONE_SECOND_ORDER, members.count + 1, 0);
        add_ceiling(form, ceiling);
        conic_cone_row(form, ceiling.constant);
        conic_place(form, 0, -1);
        add_tail(form, members);
        return;
    }
    bool has_copy = form->style.is_wide && ceiling.source == NONE;
    Index source = has_copy ? copy_of(form, member(members, 0)) : member(members, 0);
    for (int sign = -1; sign <= 1; sign += 2) {
        conic_add(form, source, sign);
        add_ceiling(form, ceiling);
        conic_row(form, ceiling.constant, ROW_NONNEGATIVE);
    }
}

/* The conjugate is radius x max |y_i|. */
static void bound_by_one_cone(ConicForm *form, double radius) {
    conic_open(form, CONE_MAX_NORM, 2 * form->size, 0);
    for (Index i = 0; i < form->size; i++) {
        conic_add(form, i, 1);
        conic_cone_row(form, 0);
        conic_place(form, 2 * i, -1);
        conic_place(form, 2 * i + 1, 1);
    }
    conic_cone_row(form, -radius);
    conic_close(form);
}

void conic_l1_bound(const Function *f, double radius, ConicForm *form) {
    if (form->style.is_dense && !f->shape.is_complex) {
        bound_by_one_cone(form, radius);
        return;
    }
    Index first = conic_shares(form, shape_size(f->shape), radius);
    for (Index i = 0; i < shape_size(f->shape); i++)
        conic_norm_bound(form, members_of_entry(f, i), (Ceiling){0, first + i});
}
