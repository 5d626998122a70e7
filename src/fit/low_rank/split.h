/* New data, split as L + S against the subspace that a robust PCA found. */
#ifndef FALC_FIT_LOW_RANK_SPLIT_H
#define FALC_FIT_LOW_RANK_SPLIT_H

#include "fit/low_rank/projection.h"
#include "fit/low_rank/spread.h"

typedef struct {
    Factors factors;   /* of L, or of its refit */
    ColumnUnits units; /* zeroed unless D was standardised */
    double lambda;
    double shrinkage; /* the penalty of a stable one, else 0 */
    double noise;     /* of the refit, else 0 */
} FittedPcp;

typedef enum { PART_LOW_RANK, PART_SPARSE } PcpPart;

/* The arena owns all of it. */
typedef struct {
    RobustProjection projection;
    PcpPart part;
    bool standardizes; /* each column, by its own median and spread */
    double *latest;    /* of frames: the coefficients of the last, which start the next; or NULL */
} ColumnSplitter;

bool column_splitter_create(const FittedPcp *fit, PcpPart part, bool are_frames, Arena *arena,
                            ColumnSplitter *splitter);

/* In both, `data` is dense with NaN in its gaps, and is overwritten. `answer` has its shape. S is 0
 * in the gaps. */
bool split_columns(const ColumnSplitter *splitter, Matrix *data, Error *error, Matrix *answer);
bool split_rows(const FittedPcp *fit, PcpPart part, Matrix *data, Arena *arena, Matrix *answer);

#endif
