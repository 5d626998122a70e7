#include "fit/path/folds.h"

#include "base/random.h"

/* Sample k is dealt to fold k mod count, and changes places with any before it (Fisher-Yates). */
void folds_deal(Folds *folds, uint64_t seed) {
    Random random = {seed};
    for (Index k = 0; k < folds->samples; k++) {
        Index other = random_below(&random, k + 1);
        folds->of_sample[k] = folds->of_sample[other];
        folds->of_sample[other] = k % folds->count;
    }
}

bool folds_measure(Folds *folds, const double *sample_weights, Arena *arena) {
    folds->sizes = ARENA_NEW(arena, Index, folds->count);
    folds->weights = arena_doubles(arena, folds->count);
    if (!folds->sizes || !folds->weights)
        return false;
    folds->total_weight = 0;
    for (Index k = 0; k < folds->samples; k++) {
        double weight = sample_weights ? sample_weights[k] : 1;
        folds->sizes[folds->of_sample[k]]++;
        folds->weights[folds->of_sample[k]] += weight;
        folds->total_weight += weight;
    }
    return true;
}
