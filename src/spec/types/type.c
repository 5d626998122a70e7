#include "spec/types/type.h"

const Choice PROBLEM_TYPES[] = {
    {"bp", &TYPE_BP, NULL},
    {"pcp", &TYPE_PCP, NULL},
    {"spcp", &TYPE_SPCP, NULL},
    {"completion", &TYPE_COMPLETION, NULL},
    {"hankel", &TYPE_HANKEL, NULL},
    {"nuclear", &TYPE_NUCLEAR, NULL},
    {"spca", &TYPE_SPCA, NULL},
    {"composite", &TYPE_COMPOSITE, NULL},
    {0},
};
