/* The sums over a point's entries from which its certificate follows. */
#ifndef FALC_ENGINE_PROOF_PANELS_ENTRIES_H
#define FALC_ENGINE_PROOF_PANELS_ENTRIES_H

#include "engine/proof/panels/prover.h"

enum { ENTRY_PANELS = 5 }; /* that a thread holds for these sums: D, L, S, y and a spare */

typedef struct {
    double most, sum, squares;
} Sizes;

typedef struct {
    Sizes miss, dual; /* of L + S - D, and of the multiplier y, over the observed entries */
    double outliers, nonzeros; /* |S|_1, and how many entries add to it */
    double pairing;            /* <y, D> */
    double near;               /* |D - L|_1 over the entries that were not moved in */
    Miss line;                 /* the worst of the misses, beyond an linf ball's radius */
} Entries;

/* How wild data are moved in, as in winsor.h. */
typedef struct {
    double reach, noise;
} Taming;

/* With an infinite reach, of the point as it is. */
bool entries_sum(PanelProver *prover, const PanelPoint *point, Taming taming, Entries *entries);

/* The largest and the l2 distance of L from D's median, over the observed entries. */
bool entries_of_fit(PanelProver *prover, const PanelPoint *point, Sizes *fit);

#endif
