#include "cli/plot/study.h"

#include "cli/plot/heat_map.h"
#include "problem/spelling.h"

#include <math.h>
#include <string.h>

/* A relative error below this counts as recovery. */
#define RECOVERED 1e-3

typedef struct {
    const Subject *sweep;
    const Tsv *table;
    Arena *arena;
    Index x, y, z; /* columns; y is NONE for a curve */
} Study;

Index study_key_count(const Tsv *table) {
    return tsv_find(table, "status") - 1;
}

static bool starts_with(const char *text, const char *start) {
    return strncmp(text, start, strlen(start)) == 0;
}

static double *read_column(const Study *study, Index column) {
    double *values = arena_doubles(study->arena, study->table->rows);
    return values && tsv_column(study->table, column, study->arena->error, values) ? values : NULL;
}

static bool find_column(const Study *study, const char *option, const char *name, Index *column) {
    const Tsv *table = study->table;
    *column = name ? tsv_find(table, name) : NONE;
    if (!name || *column != NONE)
        return true;
    Speller speller = {.typed = name};
    for (Index j = 0; j < table->columns; j++)
        speller_offer(&speller, table->names[j]);
    return fail_input(study->arena->error, "%s: %s has no column '%s'; %s", option, table->path,
                      name, speller_advice(&speller).text);
}

static bool varies(const Study *study, Index column) {
    double *values = read_column(study, column);
    bool differs = false;
    for (Index i = 1; values && i < study->table->rows; i++)
        differs |= values[i] != values[0];
    arena_release(study->arena, values);
    return differs;
}

/* The first key after `after` that varies and is on no axis, or NONE. */
static Index next_free_key(const Study *study, Index after) {
    for (Index j = after + 1; j <= study_key_count(study->table); j++)
        if (j != study->x && j != study->y && varies(study, j))
            return j;
    return NONE;
}

/* Seeds are there to be averaged over. */
static Index default_axis(const Study *study) {
    Index j = next_free_key(study, 0);
    while (j != NONE && (strcmp(study->table->names[j], "generate.seed") == 0 ||
                         strcmp(study->table->names[j], "solver.seed") == 0))
        j = next_free_key(study, j);
    return j;
}

static bool choose_axes(Study *study, StudyAxes chosen) {
    if (!find_column(study, "--x", chosen.x, &study->x) ||
        !find_column(study, "--y", chosen.y, &study->y) ||
        !find_column(study, "--z", chosen.z, &study->z))
        return false;
    if (study->x == NONE)
        study->x = default_axis(study);
    if (study->x == NONE)
        study->x = index_max(next_free_key(study, 0), 1);
    if (study->y == NONE)
        study->y = default_axis(study);
    return !study->arena->error->kind;
}

/* A key of `generate` is shown with what it means for that type. */
static const char *axis_title(const Study *study, Index column) {
    static const struct {
        const char *type, *key, *title;
    } TITLES[] = {
        {"bp", "rows", "rows (measurements)"},
        {"bp", "cols", "cols (unknowns)"},
        {"bp", "density", "density (share of nonzeros)"},
        {"pcp", "density", "density (share of entries corrupted)"},
        {"spcp", "density", "density (share of entries corrupted)"},
        {"completion", "density", "density (share of entries observed)"},
        {"hankel", "rows", "rows (samples)"},
        {"hankel", "rank", "rank (order of the system)"},
        {"hankel", "density", "density (share of samples observed)"},
    };
    const char *name = study->table->names[column];
    if (!starts_with(name, "generate."))
        return name;
    name += strlen("generate.");
    for (Index i = 0; i < COUNT_OF(TITLES); i++)
        if (subject_is(study->sweep, "type", TITLES[i].type) && strcmp(name, TITLES[i].key) == 0)
            return TITLES[i].title;
    return name;
}

static bool read_axis(const Study *study, Index column, Quantity *axis) {
    if (column == NONE)
        return true;
    *axis = (Quantity){axis_title(study, column), read_column(study, column)};
    return axis->values != NULL;
}

/* Whether the first output with a truth was recovered; a cell that failed stays NaN. */
static bool read_recovery(const Study *study, Index column, MapSamples *samples) {
    double *errors = read_column(study, column);
    for (Index i = 0; errors && i < samples->count; i++)
        errors[i] = isnan(errors[i]) ? NAN : (double)(errors[i] < RECOVERED);
    samples->is_share = true;
    samples->z =
        (Quantity){arena_format(study->arena, "share recovered (error of %s under %g)",
                                study->table->names[column] + strlen("errors."), RECOVERED),
                   errors};
    return errors && samples->z.title;
}

static bool read_colour(const Study *study, MapSamples *samples) {
    const Tsv *table = study->table;
    for (Index j = 0; study->z == NONE && j < table->columns; j++)
        if (starts_with(table->names[j], "errors."))
            return read_recovery(study, j, samples);
    Index column = study->z == NONE ? tsv_find(table, "objective") : study->z;
    if (!(samples->z.values = read_column(study, column)))
        return false;
    samples->is_share = column == tsv_find(table, "status");
    samples->z.title = samples->is_share ? "share optimal" : axis_title(study, column);
    return true;
}

/* "bp: 2250 of 2250 cells optimal; mean over generate.seed" */
static const char *describe(const Study *study) {
    const cJSON *summary = study->sweep->summary;
    const double *optimal = read_column(study, tsv_find(study->table, "status"));
    if (!optimal)
        return NULL;
    double count = 0;
    for (Index i = 0; i < study->table->rows; i++)
        count += optimal[i];
    const char *text =
        arena_format(study->arena, "%s: %.0f of %.0f cells optimal", json_string(summary, "type"),
                     count, json_figure(json_member(summary, "sweep"), "count"));
    const char *lead = "; mean over ";
    for (Index j = next_free_key(study, 0); text && j != NONE; j = next_free_key(study, j)) {
        text = arena_format(study->arena, "%s%s%s", text, lead, study->table->names[j]);
        lead = ", ";
    }
    return text;
}

bool study_draw(const Subject *sweep, const Tsv *table, StudyAxes chosen, FILE *out) {
    Study study = {.sweep = sweep, .table = table, .arena = sweep->arena};
    MapSamples samples = {.count = table->rows};
    if (study_key_count(table) < 1)
        return subject_refuse(sweep, "sweep.tsv");
    if (!choose_axes(&study, chosen) || !read_axis(&study, study.x, &samples.x) ||
        !read_axis(&study, study.y, &samples.y) || !read_colour(&study, &samples))
        return false;
    const char *subtitle = describe(&study);
    if (!subtitle || study.arena->error->kind)
        return false;
    Canvas canvas = canvas_begin(out, json_string(sweep->summary, "name"), subtitle);
    canvas_move_to(&canvas, (Region){0, 0, 1, 1});
    if (!heat_map_draw(&samples, study.arena, &canvas))
        return false;
    canvas_end(&canvas);
    return true;
}
