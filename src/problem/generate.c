#include "problem/generate.h"

#include "base/machine.h"
#include "io/number.h"
#include "linalg/blas.h"
#include "linalg/vector.h"
#include "problem/factor_outputs.h"
#include "problem/planted.h"
#include "problem/types/type.h"

#include <math.h>

enum { MOST_MATRICES = 3 };

/* An instance in the making. */
typedef struct {
    Recipe recipe;
    Random random;
    Arena *arena;
    Outputs *data, *truth;
    double delta;
} Planting;

typedef struct {
    bool (*make)(Planting *work);
    double noise; /* by default */
    InstanceKeys keys;
} Generator;

/* What stands before an option's name in a message. */
static const char *prefix(const Recipe *recipe) {
    return recipe->is_from_keys ? "generate." : "--";
}

static Index size_or(Index given, Index otherwise) {
    return given ? given : index_max(otherwise, 1);
}

static Index share_of(Index count, double share, double otherwise) {
    return index_min(count, llround((double)count * (isnan(share) ? otherwise : share)));
}

/* Square, unless both sides are given. */
static Shape matrix_shape(const Recipe *recipe, Index side) {
    Index rows = size_or(recipe->rows, size_or(recipe->cols, side));
    return (Shape){rows, size_or(recipe->cols, rows), recipe->is_complex};
}

static bool check_rank(const Planting *work, Index rank, Index most) {
    return rank <= most ||
           fail_input(work->arena->error,
                      "%srank is %" PRI_INDEX ", but this size allows at most %" PRI_INDEX,
                      prefix(&work->recipe), rank, most);
}

static bool check_memory(const Planting *work, double doubles) {
    return machine_can_hold((work->recipe.is_complex ? 2 : 1) * doubles * sizeof(double),
                            "the instance", work->arena->error);
}

static bool check_observed(const Planting *work, Index count) {
    return count > 0 ||
           fail_input(work->arena->error, "%sdensity leaves no entry observed; raise it",
                      prefix(&work->recipe));
}

/* A has columns of about unit length, and x Gaussian nonzeros. */
static bool make_bp(Planting *work) {
    const Recipe *recipe = &work->recipe;
    if (recipe->rank)
        return fail_input(work->arena->error, "bp has no %srank; %sdensity sets the nonzeros",
                          prefix(recipe), prefix(recipe));
    Index n = size_or(recipe->cols, index_min(4 * size_or(recipe->rows, 256), MAX_DIMENSION));
    Index m = size_or(recipe->rows, n / 4);
    Index nonzeros = share_of(n, recipe->density, fmax(1, (double)m / 8) / (double)n);
    Shape shape = {m, n, recipe->is_complex};
    Matrix a, x, b, support;
    if (!check_memory(work, (double)(m + 3) * (double)(n + 1)) ||
        !planted_gaussian(shape, &work->random, work->arena, &a) ||
        !planted_pattern(shape_resized(shape, n, 1), nonzeros, &work->random, work->arena,
                         &support) ||
        !matrix_create(support.shape, work->arena, &x) ||
        !matrix_create(shape_resized(shape, m, 1), work->arena, &b))
        return false;
    for (Index k = 0; k < matrix_doubles(&a); k++)
        a.values[k] /= sqrt((double)m);
    for (Index k = 0; k < nonzeros; k++)
        random_normals(&work->random, shape_parts(shape),
                       &x.values[support.positions[k] * shape_parts(shape)]);
    blas_gemv(PLAIN, a.shape, 1, a.values, x.values, 0, b.values);
    outputs_add(work->data, "A", a);
    outputs_add(work->data, "b", b);
    outputs_add(work->truth, "x", x);
    work->delta = planted_noise(recipe->noise, &work->random, &b);
    return true;
}

/* Section 5.1 of the paper. */
static bool make_pcp(Planting *work) {
    const Recipe *recipe = &work->recipe;
    Shape shape = matrix_shape(recipe, 500);
    Index rank = size_or(recipe->rank, (shape_short_side(shape) + 10) / 20);
    Index count = share_of(shape_size(shape), recipe->density, 0.05);
    Factors factors;
    Matrix l, s, d, outliers;
    if (!check_rank(work, rank, shape_short_side(shape)) ||
        !check_memory(work, 3 * (double)shape_size(shape) + 2 * (double)count) ||
        !planted_low_rank(shape, rank, &work->random, work->arena, &factors) ||
        !planted_pattern(shape, count, &work->random, work->arena, &outliers) ||
        !factors_expand(&factors, work->arena, &l) || !matrix_create(shape, work->arena, &s) ||
        !matrix_create(shape, work->arena, &d))
        return false;
    for (Index k = 0; k < count; k++)
        planted_add_within(1, &work->random, &s, outliers.positions[k]);
    vector_combine(shape_doubles(shape), 1, l.values, 1, s.values, d.values);
    for (Index k = 0; k < d.count; k++)
        planted_add_within(recipe->noise, &work->random, &d, k);
    outputs_add(work->data, "D", d);
    outputs_add(work->truth, "L", l);
    outputs_add(work->truth, "S", s);
    work->delta = recipe->noise;
    return true;
}

/* By default six entries are seen for each degree of freedom. X is never formed. */
static bool make_completion(Planting *work) {
    const Recipe *recipe = &work->recipe;
    Shape shape = matrix_shape(recipe, 500);
    Index rank = size_or(recipe->rank, index_min(10, shape_short_side(shape) / 20));
    double sides = (double)(shape.rows + shape.cols), size = (double)shape_size(shape);
    if (!check_rank(work, rank, shape_short_side(shape)))
        return false;
    double freedom = (double)rank * (sides - (double)rank);
    Index count = share_of(shape_size(shape), recipe->density, fmin(1, 6 * freedom / size));
    Factors factors;
    Matrix m;
    if (!check_observed(work, count) ||
        !check_memory(work, 2 * (double)count + 3 * (double)rank * sides) ||
        !planted_low_rank(shape, rank, &work->random, work->arena, &factors) ||
        !planted_pattern(shape, count, &work->random, work->arena, &m))
        return false;
    factors_sample(&factors, count, m.positions, m.values);
    outputs_add(work->data, "M", m);
    factor_outputs_add((FactorNames){"U", "sigma", "V"}, &factors, work->truth);
    work->delta = planted_noise(recipe->noise, &work->random, &m);
    return true;
}

/* --rows counts the samples, and --rank is the system's order. */
static bool make_hankel(Planting *work) {
    const Recipe *recipe = &work->recipe;
    if (recipe->cols)
        return fail_input(work->arena->error, "hankel has no %scols; %srows sets the samples",
                          prefix(recipe), prefix(recipe));
    Index n = size_or(recipe->rows, 100), order = size_or(recipe->rank, index_min(5, n / 4));
    Index count = share_of(n, recipe->density, 1);
    Matrix x, h, seen;
    if (!check_rank(work, order, (n + 1) / 2) || !check_observed(work, count) ||
        !check_memory(work, 5 * (double)n) ||
        !matrix_create((Shape){2 * n - 1, 1, recipe->is_complex}, work->arena, &x) ||
        !matrix_create(shape_resized(x.shape, n, 1), work->arena, &h) ||
        !planted_pattern(h.shape, count, &work->random, work->arena, &seen))
        return false;
    planted_response(order, n, &work->random, &x);
    vector_fill(matrix_doubles(&h), NAN, h.values);
    for (Index k = 0; k < count; k++) {
        entry_copy(shape_parts(h.shape), x.values, seen.positions[k], h.values, seen.positions[k]);
        planted_add_within(recipe->noise, &work->random, &h, seen.positions[k]);
    }
    outputs_add(work->data, "h", h);
    outputs_add(work->truth, "x", x);
    work->delta = recipe->noise;
    return true;
}

static const Choice GENERATORS[] = {
    {"bp", &(const Generator){make_bp, 0, {{"A", "b"}, {"x"}, "l2"}}, NULL},
    {"pcp", &(const Generator){make_pcp, 0, {{"D"}, {"L", "S"}, NULL}}, NULL},
    {"spcp", &(const Generator){make_pcp, 1e-4, {{"D"}, {"L", "S"}, "linf"}}, NULL},
    {"completion", &(const Generator){make_completion, 0, {{"M"}, {"U", "sigma", "V"}, "l2"}},
     NULL},
    {"hankel", &(const Generator){make_hankel, 0.01, {{"h"}, {"x"}, "linf"}}, NULL},
    {0},
};

static bool check_recipe(const Recipe *recipe, Error *error) {
    Index sizes[] = {recipe->rows, recipe->cols, recipe->rank};
    for (Index k = 0; k < COUNT_OF(sizes); k++)
        if (sizes[k] < 0 || sizes[k] > MAX_DIMENSION)
            return fail_input(error, "--rows, --cols and --rank must lie from 1 to %" PRI_INDEX,
                              MAX_DIMENSION);
    if (recipe->density < 0 || recipe->density > 1)
        return fail_input(error, "--density is a share, so it must lie from 0 to 1");
    return (recipe->noise >= 0 && recipe->noise <= 1e30) ||
           fail_input(error, "%snoise must lie from 0 to 1e30", prefix(recipe));
}

/* A line "NAME": "FILE:NAME" for each matrix, with commas between. */
static const char *references(const Outputs *matrices, const char *indent, const char *file,
                              Arena *arena) {
    const char *text = "";
    for (Index k = 0; text && k < matrices->count; k++)
        text = arena_format(arena, "%s%s%s\"%s\": \"%s:%s\"", text, k ? ",\n" : "", indent,
                            matrices->items[k].name, file, matrices->items[k].name);
    return text;
}

static const char *problem_text(const char *type, const char *norm, const Planting *work) {
    const char *ball = norm ? arena_format(work->arena, "  \"delta\": %s,\n  \"norm\": \"%s\",\n",
                                           number_text(work->delta).text, norm)
                            : "";
    const char *data = references(work->data, "  ", INSTANCE_DATA_FILE, work->arena);
    const char *truth = references(work->truth, "    ", INSTANCE_TRUTH_FILE, work->arena);
    if (!ball || !data || !truth)
        return NULL;
    return arena_format(work->arena,
                        "{\n  \"type\": \"%s\",\n  \"description\": \"A random instance from seed "
                        "%" PRIu64 ".\",\n%s,\n%s  \"truth\": {\n%s\n  }\n}\n",
                        type, work->recipe.seed, data, ball, truth);
}

static const Choice *find_generator(const char *type, Error *error) {
    const Choice *choice = choice_find(GENERATORS, type);
    if (!choice)
        error_set(error, ERROR_INPUT, "cannot generate \"%s\"; %s", type,
                  choice_advice(GENERATORS, type).text);
    return choice;
}

const InstanceKeys *instance_keys(const char *type, Error *error) {
    const Choice *choice = find_generator(type, error);
    return choice ? &((const Generator *)choice->meaning)->keys : NULL;
}

bool generate_instance(const char *type, Recipe recipe, Arena *arena, Instance *instance) {
    const Choice *choice = find_generator(type, arena->error);
    if (!choice)
        return false;
    const Generator *generator = choice->meaning;
    recipe.noise = isnan(recipe.noise) ? generator->noise : recipe.noise;
    *instance = (Instance){.data.items = ARENA_NEW(arena, NamedMatrix, MOST_MATRICES),
                           .truth.items = ARENA_NEW(arena, NamedMatrix, MOST_MATRICES)};
    Planting work = {recipe, {recipe.seed}, arena, &instance->data, &instance->truth, 0};
    if (!instance->data.items || !instance->truth.items || !check_recipe(&recipe, arena->error) ||
        !generator->make(&work))
        return false;
    instance->delta = work.delta;
    instance->problem = problem_text(choice->name, generator->keys.norm, &work);
    return instance->problem != NULL;
}
