/* x_1 >= ||the rest||_2 */
#include "linalg/vector.h"
#include "prox/conic.h"

static double tail_norm(const Function *f, const double *x) {
    return vector_norm(f->size - 1, x + 1);
}

static double value(const Function *f, const double *x) {
    return greater(0, tail_norm(f, x) - x[0]);
}

/* Projects v with `head` for its first entry. */
static void project(const Function *f, double head, const double *v, double *out) {
    double tail = tail_norm(f, v);
    double height = tail <= head ? head : greater(0, (head + tail) / 2);
    vector_scale(f->size - 1, tail > height ? height / tail : 1, v + 1, out + 1);
    out[0] = height;
}

static void prox(const Function *f, const double *v, Step step, double *out) {
    (void)step;
    project(f, v[0], v, out);
}

static double cone_excess(const Function *f, const double *y) {
    return tail_norm(f, y) + y[0];
}

static void cone_overshoot(const Function *f, const double *y, double margin, double *out) {
    project(f, y[0] + margin, y, out);
}

static void conic(const Function *f, ConicForm *form) {
    conic_open(form, CONE_SECOND_ORDER, f->size, 0);
    for (Index i = 0; i < f->size; i++) {
        conic_add(form, i, 1);
        conic_cone_row(form, 0);
        conic_place(form, i, -1);
    }
    conic_close(form);
}

static void clear_face(const Function *f, double level, double *y, double *is_zero) {
    bool is_apex = fabs(y[0]) <= level;
    vector_fill(f->size, is_apex, is_zero);
    vector_scale(f->size, !is_apex, y, y);
}

const FunctionKind SET_SOC = {
    .name = "soc",
    .role = ROLE_SET,
    .order = ORDER_OF_FIRST,
    .traits = {.domain = DOMAIN_CONE},
    .value = value,
    .prox = prox,
    .excess = cone_excess,
    .overshoot = cone_overshoot,
    .clear_face = clear_face,
    .conic = conic,
};
