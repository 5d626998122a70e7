#include "problem/types/type.h"

#include "linalg/compare.h"

const Choice PROBLEM_TYPES[] = {
    {"bp", &TYPE_BP, NULL},
    {"pcp", &TYPE_PCP, NULL},
    {"spcp", &TYPE_SPCP, NULL},
    {"completion", &TYPE_COMPLETION, NULL},
    {"hankel", &TYPE_HANKEL, NULL},
    {"sysid", &TYPE_SYSID, NULL},
    {"nuclear", &TYPE_NUCLEAR, NULL},
    {"spca", &TYPE_SPCA, NULL},
    {"composite", &TYPE_COMPOSITE, NULL},
    {0},
};

bool extras_check_by_creating(CreateExtras *create, const Problem *problem, const Point *point,
                              const Outputs *stored, Arena *arena, const char **wrong) {
    Outputs derived = {(NamedMatrix[MAX_EXTRA_OUTPUTS]){{0}}, 0};
    if (!create(problem, point, arena, &derived))
        return false;
    for (Index k = 0; !*wrong && k < stored->count; k++) {
        const NamedMatrix *found = &stored->items[k];
        if (!(compare_matrices(&found->matrix, outputs_find(&derived, found->name)) <= ROUNDING))
            *wrong = found->name;
    }
    return true;
}
