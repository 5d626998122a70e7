#include "prox/conic.h"

static bool only_counts(const ConicForm *form) {
    return !form->multipliers;
}

ConicCounts conic_count(const Function *f, ConicStyle style) {
    ConicForm form = {.size = f->size, .style = style};
    f->spec.kind->conic(f, &form);
    return form.count;
}

bool conic_form_create(const Function *f, ConicStyle style, Arena *arena, ConicForm *form) {
    ConicCounts count = conic_count(f, style);
    *form = (ConicForm){.size = f->size,
                        .style = style,
                        .constants = arena_doubles(arena, count.rows),
                        .multipliers = ARENA_NEW(arena, Multiplier, count.rows),
                        .cones = ARENA_NEW(arena, ConeBlock, count.cones),
                        .places = ARENA_NEW(arena, Place, count.places)};
    if (arena->exhausted || !assembly_create(count.rows, count.entries, arena, &form->rows))
        return false;
    f->spec.kind->conic(f, form);
    return true;
}

void conic_counts_add(ConicCounts *total, ConicCounts more) {
    total->rows += more.rows;
    total->entries += more.entries;
    total->uses += more.uses;
    total->auxiliaries += more.auxiliaries;
    total->cones += more.cones;
    total->places += more.places;
    total->priced += more.priced;
    total->bounds += more.bounds;
    total->coupling += more.coupling;
    total->cubes += more.cubes;
    total->factoring += more.factoring;
    total->storage += more.storage;
}

Index conic_auxiliaries(ConicForm *form, Index count) {
    form->count.auxiliaries += count;
    return form->size + form->count.auxiliaries - count;
}

void conic_add(ConicForm *form, Index source, double coefficient) {
    form->count.entries++;
    form->count.uses += source < form->size;
    if (!only_counts(form))
        assembly_append(&form->rows, source, coefficient);
}

void conic_row(ConicForm *form, double constant, Multiplier multiplier) {
    Index row = form->count.rows++;
    if (multiplier.lower == multiplier.upper)
        form->count.priced++;
    else
        form->count.bounds += !isinf(multiplier.lower) + !isinf(multiplier.upper);
    if (only_counts(form))
        return;
    form->constants[row] = constant;
    form->multipliers[row] = multiplier;
    assembly_end_column(&form->rows);
}

void conic_entrywise(ConicForm *form, Multiplier multiplier) {
    for (Index i = 0; i < form->size; i++) {
        conic_add(form, i, 1);
        conic_row(form, 0, multiplier);
    }
}

void conic_open(ConicForm *form, ConeType type, Index order, double radius) {
    form->open = (ConeBlock){.type = type,
                             .order = order,
                             .radius = radius,
                             .first_row = form->count.rows,
                             .first_place = form->count.places,
                             .places = type == CONE_SEMIDEFINITE ? conic_packed(0, order) : order};
}

void conic_cone_row(ConicForm *form, double constant) {
    conic_row(form, constant, ROW_ZERO);
    form->open.rows++;
}

void conic_place(ConicForm *form, Index place, double coefficient) {
    if (!only_counts(form))
        form->places[form->open.first_place + place] = (Place){form->open.rows - 1, coefficient};
}

void conic_close(ConicForm *form) {
    ConicCounts *count = &form->count;
    double rows = (double)form->open.rows, places = (double)form->open.places;
    if (!only_counts(form))
        form->cones[count->cones] = form->open;
    count->cones++;
    count->places += form->open.places;
    count->coupling += rows * rows;
    if (form->open.type != CONE_SEMIDEFINITE)
        return;
    count->cubes += pow((double)form->open.order, 3);
    if (places > rows) {
        count->factoring += places * rows * rows;
        count->storage += places * rows;
    }
}
