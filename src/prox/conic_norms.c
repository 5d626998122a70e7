#include "prox/conic_norms.h"

Ceiling conic_epigraph(ConicForm *form, double price) {
    Index t = conic_auxiliaries(form, 1);
    conic_add(form, t, 1);
    conic_row(form, 0, ROW_PRICED(price));
    return (Ceiling){0, t};
}

Index conic_shares(ConicForm *form, Index count, double total) {
    Index first = conic_auxiliaries(form, count);
    for (Index k = 0; k < count; k++)
        conic_add(form, first + k, -1);
    conic_row(form, total, ROW_NONNEGATIVE);
    return first;
}

static Index member(Members members, Index k) {
    return members.listed ? members.listed[k] : members.first + k;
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
    if (members.count > 1) {
        conic_open(form, CONE_SECOND_ORDER, members.count + 1, weight);
        add_tail(form, members);
        return;
    }
    conic_add(form, member(members, 0), 1);
    conic_row(form, 0, (Multiplier){-weight, weight, 0});
}

static void add_ceiling(ConicForm *form, Ceiling ceiling) {
    if (ceiling.source != NONE)
        conic_add(form, ceiling.source, 1);
}

void conic_norm_bound(ConicForm *form, Members members, Ceiling ceiling) {
    if (members.count > 1) {
        conic_open(form, CONE_SECOND_ORDER, members.count + 1, 0);
        add_ceiling(form, ceiling);
        conic_cone_row(form, ceiling.constant);
        conic_place(form, 0, -1);
        add_tail(form, members);
        return;
    }
    for (int sign = -1; sign <= 1; sign += 2) {
        if (members.count > 0)
            conic_add(form, member(members, 0), sign);
        add_ceiling(form, ceiling);
        conic_row(form, ceiling.constant, ROW_NONNEGATIVE);
    }
}
