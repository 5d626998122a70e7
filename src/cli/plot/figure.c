#include "cli/plot/figure.h"

#include "cli/plot/panels.h"
#include "cli/stream.h"
#include "problem/stored_legends.h"

#include <math.h>
#include <string.h>

enum { ROWS = 2, MAX_IN_ROW = 3 };

typedef struct {
    Panel *draw;
    const char *name; /* the panel is left out if the result has no such thing; or NULL */
} Slot;

typedef struct {
    const char *type;
    Slot rows[ROWS][MAX_IN_ROW];
} Layout;

/* clang-format off */
#define CONVERGENCE {panel_convergence, NULL}
#define SIGMA {panel_sigma, "sigma"}
#define SPLIT {{panel_sum, "L"}, {panel_variable, "L"}, {panel_variable, "S"}}

static const Layout LAYOUTS[] = {
    {"bp", {{{panel_variable, "x"}}, {CONVERGENCE, {panel_magnitudes, "x"}}}},
    {"pcp", {SPLIT, {CONVERGENCE, SIGMA}}},
    {"spcp", {SPLIT, {CONVERGENCE, SIGMA}}},
    {"completion", {{{panel_factors, "sigma"}, SIGMA}, {CONVERGENCE}}},
    {"nuclear", {{{panel_variable, "X"}, SIGMA}, {CONVERGENCE}}},
    {"hankel", {{{panel_fit, "x"}}, {CONVERGENCE, SIGMA}}},
    {"sysid", {{{panel_simulation, "simulated"}}, {CONVERGENCE, SIGMA}}},
    {"spca", {{{panel_variable, "X"}, {panel_columns, "loadings"}},
              {CONVERGENCE, {panel_spectrum, "X"}}}},
};

/* The steps of many solves, end to end, would show nothing. */
#define PATH_ROW {{panel_path_error, NULL}, {panel_path_size, NULL}}

static const Layout PATH_LAYOUTS[] = {
    {"bp", {{{panel_path_coefficients, "x_path"}, {panel_variable, "x"}}, PATH_ROW}},
    {"spcp", {SPLIT, PATH_ROW}},
    {"completion", {{{panel_factors, "sigma"}, SIGMA}, PATH_ROW}},
    {"nuclear", {{{panel_variable, "X"}, SIGMA}, PATH_ROW}},
};

static const Layout SWEEP = {NULL, {
    {{NULL, NULL}, {panel_sweep_figure, "objective"}, {panel_sweep_errors, "errors"}},
    {{panel_sweep_figure, "rank"}, {panel_sweep_figure, "nonzeros"},
     {panel_sweep_figure, "iterations"}}}};
/* clang-format on */

static bool starts_with(const char *text, const char *start) {
    return strncmp(text, start, strlen(start)) == 0;
}

/* A variable too large to form is the only one, and is written as NAME_U, NAME_sigma and NAME_V. */
static const char *sigma_of_factored(const cJSON *variables) {
    const char *u = cJSON_GetStringValue(cJSON_GetArrayItem(variables, 0));
    const char *sigma = cJSON_GetStringValue(cJSON_GetArrayItem(variables, 1));
    const char *suffix = sigma ? strrchr(sigma, '_') : NULL;
    if (!u || !suffix || strcmp(suffix, "_sigma") != 0)
        return NULL;
    size_t length = (size_t)(suffix - sigma);
    return strncmp(u, sigma, length) == 0 && strcmp(u + length, "_U") == 0 ? sigma : NULL;
}

/* For the general model: its first few variables. */
static Layout layout_of_variables(const Subject *subject) {
    const cJSON *variables = json_member(subject->summary, "variables"), *item;
    const char *sigma = sigma_of_factored(variables);
    if (sigma)
        return (Layout){NULL, {{{panel_factors, sigma}, {panel_sigma, sigma}}, {CONVERGENCE}}};
    Layout layout = {.rows[1] = {CONVERGENCE}};
    Index count = 0;
    cJSON_ArrayForEach (item, variables) {
        if (count < MAX_IN_ROW && cJSON_IsString(item) && !starts_with(item->valuestring, "dual"))
            layout.rows[0][count++] = (Slot){panel_variable, item->valuestring};
    }
    return layout;
}

static Layout layout_of_sweep(const Subject *sweep) {
    Layout layout = SWEEP;
    if (has_trade_off(sweep))
        layout.rows[0][0] = (Slot){panel_trade_off, NULL};
    if (subject_is(sweep, "type", "bp")) { /* which has no rank, and needs room for a key */
        layout.rows[1][0] = (Slot){panel_sweep_coefficients, "x"};
        layout.rows[1][2] = (Slot){0};
    }
    return layout;
}

static Layout choose_layout(const Subject *subject) {
    if (subject->step_count > 0)
        return layout_of_sweep(subject);
    for (Index i = 0; subject_has(subject, "path") && i < COUNT_OF(PATH_LAYOUTS); i++)
        if (subject_is(subject, "type", PATH_LAYOUTS[i].type))
            return PATH_LAYOUTS[i];
    for (Index i = 0; i < COUNT_OF(LAYOUTS); i++)
        if (subject_is(subject, "type", LAYOUTS[i].type))
            return LAYOUTS[i];
    return layout_of_variables(subject);
}

static bool applies(const Slot *slot, const Subject *subject) {
    return slot->draw && (!slot->name || subject_has(subject, slot->name) ||
                          (subject->step_count > 0 && json_member(subject->summary, slot->name)));
}

static bool draw_row(Figure *figure, const Slot *slots, Index row) {
    Index count = 0, drawn = 0;
    for (Index i = 0; i < MAX_IN_ROW; i++)
        count += applies(&slots[i], &figure->subject);
    for (Index i = 0; i < MAX_IN_ROW; i++) {
        if (!applies(&slots[i], &figure->subject))
            continue;
        double width = 1 / (double)count, height = 1.0 / ROWS;
        Cell cell = {(double)drawn++ * width, 1 - (double)(row + 1) * height, width, height};
        canvas_move_to(&figure->canvas, cell);
        if (!slots[i].draw(figure, slots[i].name))
            return false;
    }
    return true;
}

static const char *describe_sweep(const Subject *sweep) {
    Index optimal = 0;
    for (Index i = 0; i < sweep->step_count; i++)
        optimal += subject_is(&sweep->steps[i], "status", "optimal");
    return arena_format(sweep->arena, "%s: %" PRI_INDEX " of %" PRI_INDEX " values optimal%s",
                        json_string(sweep->summary, "type"), optimal, sweep->step_count,
                        optimal < sweep->step_count ? "; orange dots mark the others" : "");
}

static const char *describe(const Subject *subject) {
    static const struct {
        const char *key;
        int digits;
    } figures[] = {{"penalty", 4},   {"objective", 8}, {"gap", 2},   {"rank", 15},
                   {"nonzeros", 15}, {"order", 15},    {"misfit", 2}};
    const cJSON *summary = subject->summary;
    const char *text = arena_format(subject->arena, "%s: %s", json_string(summary, "type"),
                                    json_string(summary, "status"));
    for (Index i = 0; text && i < COUNT_OF(figures); i++) {
        double value = json_figure(summary, figures[i].key);
        if (isfinite(value))
            text = arena_format(subject->arena, "%s, %s %.*g", text, figures[i].key,
                                figures[i].digits, value);
    }
    return text;
}

/* A result remembers the frames of the video that it came from. */
static bool recall_frame(Figure *figure) {
    const Subject *subject = &figure->subject;
    const cJSON *legends;
    if (shape_size(figure->frame.size) > 0)
        return true;
    if (!stored_legends_read(subject->folder, subject->arena, &legends))
        return false;
    figure->frame.size = stored_frame(legends);
    return figure->frame.number == 0 || shape_size(figure->frame.size) > 0 ||
           fail_input(subject->arena->error, "--frame needs --frame-size ROWSxCOLS too");
}

const char *figure_script(const char *folder, Frame frame, Arena *arena) {
    Figure figure = {.frame = frame};
    const Subject *subject = &figure.subject;
    MemoryStream *script = memory_stream_open(arena);
    if (!script || !subject_open(folder, arena, &figure.subject) || !recall_frame(&figure))
        return NULL;
    const char *subtitle = subject->step_count > 0 ? describe_sweep(subject) : describe(subject);
    if (!subtitle)
        return NULL;
    figure.canvas = canvas_begin(script->stream, json_string(subject->summary, "name"), subtitle);
    Layout layout = choose_layout(subject);
    for (Index row = 0; row < ROWS; row++)
        if (!draw_row(&figure, layout.rows[row], row))
            return NULL;
    canvas_end(&figure.canvas);
    if (shape_size(frame.size) > 0 && !figure.frame_shown) {
        error_set(arena->error, ERROR_INPUT,
                  "--frame-size: the figure shows no variable with %" PRI_INDEX
                  " rows; 'falc info' gives the shapes in a result",
                  shape_size(frame.size));
        return NULL;
    }
    return memory_stream_text(script);
}
