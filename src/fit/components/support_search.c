#include "fit/components/support_search.h"

#include "base/machine.h"
#include "base/ranking.h"
#include "linalg/blas.h"
#include "linalg/vector.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A climb costs about n k^2 multiplications. More starts find a better peak, now and then. */
static const double WORK_OF_ALL_STARTS = 2e7;
enum { LEAST_STARTS = 4, MOST_STARTS = 200, MOST_MOVES = 500, POWER_STEPS = 30 };

static const double LEAST_GAIN = 1e-9; /* relative */

typedef struct {
    Index *places;
    double *values;
    double variance;
} SparseVector;

typedef struct {
    Index n, k;
    const double *m;
    double deadline;
    double *variances; /* its diagonal */
    SparseVector best, current, trial;
    double *image, *short_image; /* M v, n long; its k entries on the support */
    bool *is_inside;
    Ranked *ranking, *starts;
} SupportSearch;

static double entry(const SupportSearch *s, Index i, Index j) {
    return s->m[i + j * s->n];
}

static int by_falling_score(const void *first, const void *second) {
    const Ranked *a = first, *b = second;
    if (a->score != b->score)
        return a->score < b->score ? 1 : -1;
    return (a->index > b->index) - (a->index < b->index);
}

static void copy_candidate(Index k, const SparseVector *from, SparseVector *to) {
    memcpy(to->places, from->places, (size_t)k * sizeof *to->places);
    vector_copy(k, from->values, to->values);
    to->variance = from->variance;
}

static void normalise(Index count, const double *in, double *out) {
    double norm = vector_norm(count, in);
    vector_scale(count, norm > 0 ? 1 / norm : 0, in, out);
}

/* Power steps within the trial's support. */
static void refine_trial(SupportSearch *s) {
    SparseVector *c = &s->trial;
    vector_copy(s->k, c->values, s->short_image);
    c->variance = 0;
    for (int step = 0; step < POWER_STEPS; step++) {
        normalise(s->k, s->short_image, c->values);
        for (Index a = 0; a < s->k; a++) {
            s->short_image[a] = 0;
            for (Index b = 0; b < s->k; b++)
                s->short_image[a] += entry(s, c->places[b], c->places[a]) * c->values[b];
        }
        double before = c->variance;
        c->variance = vector_dot(s->k, c->values, s->short_image);
        if (c->variance <= (1 + LEAST_GAIN) * before)
            break;
    }
}

/* The trial is the k largest entries of a vector. */
static void truncate_to_trial(SupportSearch *s, const double *vector) {
    for (Index i = 0; i < s->n; i++)
        s->ranking[i] = (Ranked){fabs(vector[i]), i};
    qsort(s->ranking, (size_t)s->n, sizeof *s->ranking, by_falling_score);
    for (Index a = 0; a < s->k; a++) {
        s->trial.places[a] = s->ranking[a].index;
        s->trial.values[a] = vector[s->ranking[a].index];
    }
    refine_trial(s);
}

/* The largest eigenvalue of M on the plane of two orthogonal unit vectors, and its vector. */
typedef struct {
    double variance, along_first, along_second;
} Plane;

static Plane best_in_plane(double first, double coupling, double second) {
    double half = (first - second) / 2, radius = sqrt(half * half + coupling * coupling);
    double variance = (first + second) / 2 + radius;
    return half > 0 ? (Plane){variance, radius + half, coupling}
                    : (Plane){variance, coupling, radius - half};
}

/* The trial is the best mix of v, less one of its entries, with one entry from outside. */
static void exchange_to_trial(SupportSearch *s) {
    const SparseVector *v = &s->current;
    Plane best = {.variance = v->variance};
    Index leaves = NONE, enters = NONE;
    for (Index a = 0; a < s->k; a++) {
        Index i = v->places[a];
        double value = v->values[a], rest = 1 - value * value;
        double scale = rest > LEAST_GAIN ? 1 / sqrt(rest) : 0;
        double kept = v->variance - value * (2 * s->image[i] - value * s->variances[i]);
        for (Index j = 0; j < s->n; j++) {
            double coupling = (s->image[j] - value * entry(s, j, i)) * scale;
            Plane plane = best_in_plane(kept * scale * scale, coupling, s->variances[j]);
            if (plane.variance > best.variance && !s->is_inside[j]) {
                best = (Plane){plane.variance, plane.along_first * scale, plane.along_second};
                leaves = a, enters = j;
            }
        }
    }
    copy_candidate(s->k, v, &s->trial);
    if (leaves == NONE)
        return;
    vector_scale(s->k, best.along_first, v->values, s->trial.values);
    s->trial.places[leaves] = enters;
    s->trial.values[leaves] = best.along_second;
    refine_trial(s);
}

static void accept_trial(SupportSearch *s) {
    copy_candidate(s->k, &s->trial, &s->current);
    vector_fill(s->n, 0, s->image);
    memset(s->is_inside, 0, (size_t)s->n * sizeof *s->is_inside);
    for (Index a = 0; a < s->k; a++) {
        Index i = s->current.places[a];
        vector_combine(s->n, 1, s->image, s->current.values[a], s->m + i * s->n, s->image);
        s->is_inside[i] = true;
    }
}

static bool gains(const SparseVector *candidate, const SparseVector *over) {
    return candidate->variance > over->variance + LEAST_GAIN * fabs(over->variance);
}

static void climb_from(SupportSearch *s, const double *start) {
    truncate_to_trial(s, start);
    for (int move = 0; move < MOST_MOVES; move++) {
        accept_trial(s);
        if (clock_seconds() > s->deadline)
            break;
        truncate_to_trial(s, s->image);
        if (!gains(&s->trial, &s->current))
            exchange_to_trial(s);
        if (!gains(&s->trial, &s->current))
            break;
    }
    if (gains(&s->current, &s->best))
        copy_candidate(s->k, &s->current, &s->best);
}

/* From the variances; from the columns of the variables that explain most; and from the leading
 * eigenvector, which the first of those leads to. */
static void climb_from_each_start(SupportSearch *s, double *start) {
    Index n = s->n;
    for (Index j = 0; j < n; j++) {
        const double *column = s->m + j * n;
        s->variances[j] = column[j];
        s->starts[j] = (Ranked){column[j] > 0 ? vector_dot(n, column, column) / column[j] : 0, j};
    }
    climb_from(s, s->variances);
    qsort(s->starts, (size_t)n, sizeof *s->starts, by_falling_score);
    double affordable = WORK_OF_ALL_STARTS / ((double)n * (double)(s->k * s->k));
    Index count = index_min(n, (Index)fmin(fmax(affordable, LEAST_STARTS), MOST_STARTS));
    for (Index j = 0; j < count && clock_seconds() <= s->deadline; j++)
        climb_from(s, s->m + s->starts[j].index * n);
    vector_copy(n, s->m + s->starts[0].index * n, start);
    for (int step = 0; step < POWER_STEPS; step++) {
        blas_gemv(PLAIN, (Shape){n, n}, 1, s->m, start, 0, s->image);
        normalise(n, s->image, start);
    }
    climb_from(s, start);
}

static SparseVector create_candidate(Index k, Arena *arena) {
    return (SparseVector){ARENA_NEW(arena, Index, k), arena_doubles(arena, k), -DBL_MAX / 2};
}

bool search_support(const Matrix *m, Index k, double seconds, Error *error, Index *support) {
    Index n = m->shape.rows;
    for (Index i = 0; k == n && i < n; i++)
        support[i] = i;
    if (k == n)
        return true;
    Arena scratch = arena_create(error);
    SupportSearch s = {.n = n,
                       .k = k,
                       .m = m->values,
                       .deadline = clock_seconds() + seconds,
                       .variances = arena_doubles(&scratch, n),
                       .best = create_candidate(k, &scratch),
                       .current = create_candidate(k, &scratch),
                       .trial = create_candidate(k, &scratch),
                       .image = arena_doubles(&scratch, n),
                       .short_image = arena_doubles(&scratch, k),
                       .is_inside = ARENA_NEW(&scratch, bool, n),
                       .ranking = ARENA_NEW(&scratch, Ranked, n),
                       .starts = ARENA_NEW(&scratch, Ranked, n)};
    double *start = arena_doubles(&scratch, n);
    bool ready = !scratch.exhausted;
    if (ready) {
        climb_from_each_start(&s, start);
        memcpy(support, s.best.places, (size_t)k * sizeof *support);
    }
    arena_free(&scratch);
    return ready;
}
