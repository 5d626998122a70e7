/* The singular values and vectors of Z, from sums over its panels. */
#include "linalg/lapack.h"
#include "linalg/vector.h"
#include "methods/panels/stepper.h"

#include <float.h>
#include <math.h>

/* A vector from a Gram matrix is no use below this share of the largest singular value. */
static const double FAINTEST = 1e-7;

bool sketch_prepare(Sketch *s, const Panels *panels, SketchPlan plan, const Shrinkage *known,
                    Random *random) {
    arena_free(&s->arena);
    Index n = panels->cols, taken = index_min(known->count, plan.width);
    Tile basis = small_create(n, plan.width, &s->arena);
    if (!basis.at)
        return false;
    vector_copy(n * taken, known->vectors, basis.at);
    random_normals(random, n * (plan.width - taken), (double *)basis.at + n * taken);
    if (taken < plan.width && !small_qr(basis, &s->arena).at)
        return false;
    s->whole = plan.whole;
    s->basis = small_copy(basis, plan.precision, &s->arena);
    return s->basis.at != NULL;
}

/* The sums are B^T B, Z^T B and, if whole, the Gram matrix. */
Index sketch_size(const Sketch *s) {
    Index n = s->basis.rows, k = s->basis.cols;
    return k * k + n * k + (s->whole ? n * n : 0);
}

void sketch_add(const Sketch *s, const Panels *panels, Index k, Tile z, double *scratch,
                double *sums) {
    Tile b = sketch_image(s, panels, k);
    double *cross = sums + b.cols * b.cols;
    if (b.cols > 0) {
        tile_product(1, z, PLAIN, s->basis, PLAIN, 0, b);
        if (s->whole)
            tile_product(-1, b, PLAIN, s->basis, TRANSPOSED, 1, z);
        tile_add_gram(b, scratch, sums);
        tile_add_product(z, b, scratch, cross);
    }
    if (s->whole)
        tile_add_gram(z, scratch, cross + tile_size(s->basis));
}

/* Squaring blurs the values near the threshold by epsilon x (largest / threshold)^2. */
static bool may_square(Tile a, double threshold, double accuracy) {
    return DBL_EPSILON * pow(vector_norm(tile_size(a), a.at) / threshold, 2) <= accuracy;
}

static bool find_by_svd(Shrinkage *s, Tile a) {
    Tile vectors;
    if (!(s->sigma = small_svd(a, &s->arena, &vectors, NULL)))
        return false;
    s->vectors = vectors.at;
    s->count = vectors.cols;
    return true;
}

/* The left vectors of a tall matrix, from its right ones. */
static bool find_by_gram(Shrinkage *s, Tile a) {
    Tile gram = small_product(a, TRANSPOSED, a, PLAIN, &s->arena);
    if (!(s->sigma = small_roots(gram, &s->arena)) ||
        !(s->vectors = small_product(a, PLAIN, gram, PLAIN, &s->arena).at))
        return false;
    for (; s->count < a.cols && s->sigma[s->count] > FAINTEST * s->sigma[0]; s->count++) {
        double *vector = s->vectors + s->count * a.rows;
        vector_scale(a.rows, 1 / s->sigma[s->count], vector, vector);
    }
    return true;
}

/* Z^T Z = A A^T + rest */
static bool find_all(Shrinkage *s, Tile a, Tile rest, bool by_squares) {
    Index n = rest.rows;
    if (by_squares)
        tile_product(1, a, PLAIN, a, TRANSPOSED, 1, rest);
    Tile vectors = small_copy(rest, DOUBLE, &s->arena);
    if (!(s->sigma = small_roots(vectors, &s->arena)))
        return false;
    s->vectors = vectors.at;
    s->count = n;
    if (by_squares)
        return true;
    Tile both = small_create(n, n + a.cols, &s->arena);
    if (!both.at)
        return false;
    scale_columns((Shape){n, n}, vectors.at, s->sigma, both.at);
    vector_copy(tile_size(a), a.at, (double *)both.at + n * n);
    return find_by_svd(s, both);
}

/* With U = B W orthonormal, A = Z^T U. A whole sketch summed Z - B Q^T in place of Z: its Gram
 * matrix loses the part along U, and A gains that of B Q^T. */
static bool complete(const Sketch *sketch, Tile gram, Tile whitening, Tile a, Tile rest,
                     Arena *arena) {
    Tile basis = small_copy(sketch->basis, DOUBLE, arena);
    Tile lengths = small_product(gram, PLAIN, whitening, PLAIN, arena);
    if (!basis.at || !lengths.at)
        return false;
    tile_product(-1, a, PLAIN, a, TRANSPOSED, 1, small_symmetric(rest));
    tile_product(1, basis, PLAIN, lengths, PLAIN, 1, a);
    return true;
}

/* `left` holds what takes P to Z V, and is scaled to lower the values. */
static bool keep_map(Shrinkage *s, Tile left, Tile vectors, double threshold, Precision precision) {
    for (Index j = 0; left.at && j < s->rank; j++) {
        double *column = (double *)left.at + j * left.rows;
        vector_scale(left.rows, 1 - threshold / s->sigma[j], column, column);
    }
    bool in_turn = left.at && s->rank * (left.rows + vectors.rows) < left.rows * vectors.rows;
    s->left = in_turn ? small_copy(left, precision, &s->arena) : (Tile){0};
    s->right =
        small_copy(in_turn ? vectors : small_product(vectors, PLAIN, left, TRANSPOSED, &s->arena),
                   precision, &s->arena);
    return !s->arena.exhausted && s->right.at;
}

bool shrinkage_find(Shrinkage *s, const Sketch *sketch, double *sums, double threshold,
                    double accuracy) {
    Arena *arena = &s->arena;
    arena_free(arena);
    *s = (Shrinkage){.arena = *arena};
    Index n = sketch->basis.rows, k = sketch->basis.cols;
    Tile gram = small_symmetric(doubles_of(sums, k, k)), cross = doubles_of(sums + k * k, n, k);
    Tile rest = doubles_of(sums + k * k + n * k, n, n);
    Tile whitening = small_whitening(gram, sketch->basis.precision, arena);
    Tile a = small_product(cross, PLAIN, whitening, PLAIN, arena);
    if (!a.at || (sketch->whole && !complete(sketch, gram, whitening, a, rest, arena)))
        return false;
    bool by_squares = may_square(a, threshold, accuracy);
    if (!(sketch->whole ? find_all(s, a, rest, by_squares)
          : by_squares  ? find_by_gram(s, a)
                        : find_by_svd(s, a)))
        return false;
    while (s->rank < s->count && s->sigma[s->rank] > threshold)
        s->rank++;
    Tile vectors = doubles_of(s->vectors, n, s->rank);
    Tile left = sketch->whole ? small_copy(vectors, DOUBLE, arena)
                              : small_product(whitening, PLAIN,
                                              small_product(a, TRANSPOSED, vectors, PLAIN, arena),
                                              PLAIN, arena);
    return keep_map(s, left, vectors, threshold, sketch->basis.precision);
}
