/* Linear operators: one file a kind, behind one table. On complex values an adjoint is that of the
 * real inner product, so that an operator need only be linear over the reals. */
#ifndef FALC_OPS_OPERATOR_H
#define FALC_OPS_OPERATOR_H

#include "linalg/assembly.h"

/* What a kind may be given. Its matrices, dense or sparse, must outlive the operator. */
typedef struct {
    const Matrix *matrix;       /* matrix: A; scale: the factors, or 1 x 1; conv: the kernel */
    const Matrix *left, *right; /* multiply; NULL is the identity */
    const Index *positions;     /* select: from 0, in any order, repeats allowed; borrowed */
    Index count;                /* select: of positions */
    Shape shape;                /* reshape: the result; hankel: a block, {0, 0} for the default */
    Index rows;                 /* hankel: block rows, 0 for half the length rounded up */
    int axis;            /* diff and fft: 1 or 2; 0 is the first for diff, and each for fft */
    int moments, levels; /* wavelet: 1 for Haar's; 0 levels for as many as halve evenly */
} OperatorArgs;

typedef struct OperatorKind OperatorKind;
typedef struct Coefficient Coefficient;

/* The factors of an operator that multiplies each entry where it stands. */
typedef struct {
    bool applies, uneven, has_zero;
    bool turns; /* in place of `applies`, if they are complex */
} Scaling;

typedef struct {
    const OperatorKind *kind;
    OperatorArgs args;
    Shape input, output;
    bool is_identity;      /* on vec(input), as reshape is */
    bool orthonormal_rows; /* K K^T = I; if K is square too, it is unitary */
    Scaling scaling;
    const Matrix *matrix;           /* K itself, if it is real and was given entry by entry */
    const Coefficient *coefficient; /* the same, as it is stored for products */
    /* Whether K takes differences down, and across. If both, the two of each entry lie together. */
    bool differs[2];
    bool is_fourier; /* K is the DFT along every axis, or its inverse */
    double cost;     /* multiplications of a product; left at 0, as for a fast transform */
    double width;    /* with a list: about how many entries it has for a double of the output */
    void *state;     /* the kind's own, from the arena */
} Operator;

/* Entry `position` of the input, times a real `coefficient`. */
typedef struct {
    Index position;
    double coefficient;
} Source;

/* How a kind meets complex values. Unless it changes the field, its output has its input's. */
typedef enum {
    FIELD_EITHER,
    FIELD_OF_DATA, /* its real matrices are made complex for a complex input */
    FIELD_COMPLEX, /* takes only that */
    FIELD_CHANGED,
} FieldRule;

struct OperatorKind {
    const char *name;
    /* Checks args against input; sets output, the flags and state. A mismatch names both shapes.
     * Takes no memory that grows with the input unless applying needs it. */
    bool (*prepare)(Operator *op, Arena *arena);
    /* out = K in. Neither product allocates, and `in` and `out` never overlap. */
    void (*apply)(const Operator *op, const double *in, double *out);
    /* in += K^T out */
    void (*add_adjoint)(const Operator *op, const double *out, double *in);
    /* Optional, for kinds whose every output entry is a multiple of one input entry: which one.
     * K^T K is then diagonal. */
    Source (*source)(const Operator *op, Index position);
    FieldRule field;
    /* Optional, for the other sparse kinds: adds the entries of K^T, as rows.h describes. */
    void (*list)(const Operator *op, Listing listing);
};

extern const OperatorKind OP_MATRIX, OP_MULTIPLY, OP_SCALE, OP_SELECT, OP_TRANSPOSE, OP_RESHAPE,
    OP_HANKEL, OP_DIFF, OP_DIAG, OP_TRACE, OP_DCT, OP_IDCT, OP_CONV, OP_FFT, OP_IFFT, OP_WAVELET,
    OP_IWAVELET, OP_GRADIENT, OP_REAL, OP_IMAG, OP_CONJ, OP_COMPLEX;

/* For presolve steps: an array of either field as the real column of its doubles. It counts as an
 * identity, so it belongs under a matrix, where nothing takes it for part of a chain. */
extern const OperatorKind OP_DOUBLES;

/* Every kind, then NULL. */
extern const OperatorKind *const OPERATOR_KINDS[];

/* Whether the input must be complex. OP_COMPLEX makes it so. */
bool operator_needs_complex(const OperatorKind *kind, const OperatorArgs *args);

Operator *operator_create(const OperatorKind *kind, Shape input, OperatorArgs args, Arena *arena);

#endif
