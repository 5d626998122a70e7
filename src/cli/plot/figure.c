#include "cli/plot/figure.h"

#include "cli/plot/panels.h"
#include "cli/result.h"
#include "cli/stream.h"
#include "io/path.h"
#include "problem/stored_legends.h"

#include <math.h>
#include <string.h>

enum { ROWS = 2, MAX_IN_ROW = 3, MAX_STEPS_AS_CURVES = 10000 };

typedef struct {
    Panel *draw;
    const char *name; /* the panel is left out if the result has no such thing; or NULL */
} PanelSlot;

typedef struct {
    const char *type;
    PanelSlot rows[ROWS][MAX_IN_ROW];
} Arrangement;

/* clang-format off */
#define CONVERGENCE {panel_convergence, NULL}
#define SIGMA {panel_sigma, "sigma"}
#define POLES {panel_poles, "A"}
#define SPLIT {{panel_sum, "L"}, {panel_variable, "L"}, {panel_variable, "S"}}
#define COMPLETED {{panel_factors, "sigma"}, {panel_variable, "X_refit"}, SIGMA}

static const Arrangement LAYOUTS[] = {
    {"bp", {{{panel_variable, "x"}, {panel_variable, "x_refit"}}, {CONVERGENCE, {panel_magnitudes, "x"}}}},
    {"pcp", {SPLIT, {CONVERGENCE, SIGMA}}},
    {"spcp", {SPLIT, {CONVERGENCE, SIGMA}}},
    {"completion", {COMPLETED, {CONVERGENCE}}},
    {"nuclear", {{{panel_variable, "X"}, SIGMA}, {CONVERGENCE}}},
    {"hankel", {{{panel_response, "x"}}, {CONVERGENCE, SIGMA, POLES}}},
    {"sysid", {{{panel_simulation, "simulated"}}, {CONVERGENCE, SIGMA, POLES}}},
    {"spca", {{{panel_variable, "X"}, {panel_columns, "loadings"}},
              {CONVERGENCE, {panel_spectrum, "X"}}}},
};

/* The steps of many solves, end to end, would show nothing. */
#define PATH_ROW {{panel_path_error, NULL}, {panel_path_size, NULL}}

static const Arrangement PATH_LAYOUTS[] = {
    {"bp", {{{panel_path_coefficients, "x_path"}, {panel_variable, "x"}}, PATH_ROW}},
    {"spcp", {SPLIT, PATH_ROW}},
    {"completion", {COMPLETED, PATH_ROW}},
    {"nuclear", {{{panel_variable, "X"}, SIGMA}, PATH_ROW}},
};

static const Arrangement SWEEP = {NULL, {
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
static Arrangement layout_of_variables(const Subject *subject) {
    const cJSON *variables = json_member(subject->summary, "variables"), *item;
    const char *sigma = sigma_of_factored(variables);
    if (sigma)
        return (Arrangement){NULL, {{{panel_factors, sigma}, {panel_sigma, sigma}}, {CONVERGENCE}}};
    Arrangement layout = {.rows[1] = {CONVERGENCE}};
    Index count = 0;
    cJSON_ArrayForEach (item, variables) {
        if (count < MAX_IN_ROW && cJSON_IsString(item) && !starts_with(item->valuestring, "dual"))
            layout.rows[0][count++] = (PanelSlot){panel_variable, item->valuestring};
    }
    return layout;
}

static Arrangement layout_of_sweep(const Subject *sweep) {
    Arrangement layout = SWEEP;
    if (has_trade_off(sweep))
        layout.rows[0][0] = (PanelSlot){panel_trade_off, NULL};
    if (subject_is(sweep, "type", "bp") &&
        subject_has(sweep, "x")) { /* which has no rank, and needs room for a key */
        layout.rows[1][0] = (PanelSlot){panel_sweep_coefficients, "x"};
        layout.rows[1][2] = (PanelSlot){0};
    }
    return layout;
}

static Arrangement layout_of_type(const Subject *subject) {
    for (Index i = 0; subject_has(subject, "path") && i < COUNT_OF(PATH_LAYOUTS); i++)
        if (subject_is(subject, "type", PATH_LAYOUTS[i].type))
            return PATH_LAYOUTS[i];
    for (Index i = 0; i < COUNT_OF(LAYOUTS); i++)
        if (subject_is(subject, "type", LAYOUTS[i].type))
            return LAYOUTS[i];
    return layout_of_variables(subject);
}

/* Where there is no room for both, a refit is shown in place of the proved variable. */
static Arrangement choose_layout(const Subject *subject) {
    if (subject->step_count > 0)
        return layout_of_sweep(subject);
    Arrangement layout = layout_of_type(subject);
    if (layout.rows[0][0].draw == panel_sum && subject_has(subject, "L_refit")) {
        layout.rows[0][1].name = "L_refit";
        layout.rows[0][2].name = "outliers";
    }
    if (layout.rows[0][0].draw == panel_path_coefficients && subject_has(subject, "x_refit"))
        layout.rows[0][1].name = "x_refit";
    return layout;
}

static bool applies(const PanelSlot *slot, const Subject *subject) {
    return slot->draw && (!slot->name || subject_has(subject, slot->name) ||
                          (subject->step_count > 0 && json_member(subject->summary, slot->name)));
}

static bool draw_row(Figure *figure, const PanelSlot *slots, Index row) {
    Index count = 0, drawn = 0;
    for (Index i = 0; i < MAX_IN_ROW; i++)
        count += applies(&slots[i], &figure->subject);
    for (Index i = 0; i < MAX_IN_ROW; i++) {
        if (!applies(&slots[i], &figure->subject))
            continue;
        double width = 1 / (double)count, height = 1.0 / ROWS;
        Region cell = {(double)drawn++ * width, 1 - (double)(row + 1) * height, width, height};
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
    } figures[] = {{"penalty", 4}, {"objective", 8}, {"gap", 2}, {"rank", 15}, {"nonzeros", 15},
                   {"order", 15},  {"misfit", 2},    {"fit", 3}, {"noise", 3}};
    const cJSON *summary = subject->summary;
    const char *text = arena_format(subject->arena, "%s: %s", json_string(summary, "type"),
                                    json_string(summary, "status"));
    for (Index i = 0; text && i < COUNT_OF(figures); i++) {
        double value = json_figure(summary, figures[i].key);
        if (isfinite(value))
            text = arena_format(subject->arena, "%s, %s %.*g", text, figures[i].key,
                                figures[i].digits, value);
    }
    double rank = json_figure(json_member(summary, "refit"), "rank");
    if (text && isfinite(rank))
        text = arena_format(subject->arena, "%s; the refit has rank %.0f", text, rank);
    return text;
}

/* A result remembers the frames of the video that it came from. */
static bool recall_frame(Figure *figure) {
    const Subject *subject = &figure->subject;
    if (!stored_legends_read(subject->folder, subject->arena, &figure->legends))
        return false;
    if (shape_size(figure->frame.size) == 0)
        figure->frame.size = stored_frame(figure->legends);
    return figure->frame.number == 0 || shape_size(figure->frame.size) > 0 ||
           fail_input(subject->arena->error, "--frame needs --frame-size ROWSxCOLS too");
}

bool figure_frame(const Figure *figure, const char *name, Frame *frame) {
    Legend legend = {0};
    bool found = stored_legend(figure->legends, name, figure->subject.arena, &legend);
    *frame = figure->frame;
    frame->color = legend.color;
    return found;
}

/* A lone picture stands beside its convergence, where it has the height of the page. */
static bool draw_panels(Figure *figure) {
    Arrangement layout = choose_layout(&figure->subject);
    const PanelSlot *top = layout.rows[0];
    bool is_lone = !layout.type && top->draw == panel_variable && !top[1].draw;
    Matrix lone = {0};
    if (is_lone && !subject_read(&figure->subject, top->name, &lone))
        return false;
    if (shape_short_side(lone.shape) <= 1)
        return draw_row(figure, top, 0) && draw_row(figure, layout.rows[1], 1);
    canvas_move_to(&figure->canvas, (Region){0, 0, 0.62, 1});
    if (!panel_variable(figure, top->name))
        return false;
    canvas_move_to(&figure->canvas, (Region){0.62, 0.2, 0.38, 0.6});
    return panel_convergence(figure, NULL);
}

static bool draw_figure(Figure *figure, FILE *out) {
    const Subject *subject = &figure->subject;
    const char *subtitle = subject->step_count > 0 ? describe_sweep(subject) : describe(subject);
    if (!subtitle || !recall_frame(figure))
        return false;
    figure->canvas = canvas_begin(out, json_string(subject->summary, "name"), subtitle);
    if (!draw_panels(figure))
        return false;
    canvas_end(&figure->canvas);
    return true;
}

/* A sweep of one key has panels of curves, unless columns of its table are asked for. */
static bool draw(const char *folder, StudyAxes axes, Arena *arena, Figure *figure, FILE *out,
                 Page *page) {
    const char *table_path = path_join(folder, SWEEP_FILE, arena),
               *summary_path = path_join(folder, SUMMARY_FILE, arena);
    bool names_columns = axes.x || axes.y || axes.z;
    if (!table_path || !summary_path)
        return false;
    if (!path_exists(table_path) || path_exists(summary_path)) {
        if (names_columns)
            return fail_input(
                arena->error,
                "--x, --y and --z name columns of " SWEEP_FILE ", but %s holds no sweep", folder);
        return subject_open(folder, arena, &figure->subject) && draw_figure(figure, out);
    }
    Tsv table;
    if (!tsv_read(folder, SWEEP_FILE, arena, &table))
        return false;
    bool is_study =
        names_columns || study_key_count(&table) > 1 || table.rows > MAX_STEPS_AS_CURVES;
    *page = is_study ? PAGE_SMALL : PAGE_WIDE;
    return subject_open_sweep(folder, &table, is_study ? 1 : table.rows, arena, &figure->subject) &&
           (is_study ? study_draw(&figure->subject, &table, axes, out) : draw_figure(figure, out));
}

bool figure_script(const char *folder, Frame frame, StudyAxes axes, Arena *arena, Script *script) {
    Figure figure = {.frame = frame};
    MemoryStream *text = memory_stream_open(arena);
    *script = (Script){.page = PAGE_WIDE};
    if (!text || !draw(folder, axes, arena, &figure, text->stream, &script->page))
        return false;
    if (shape_size(frame.size) > 0 && !figure.frame_shown)
        return fail_input(arena->error,
                          "--frame-size: the figure shows no variable with %" PRI_INDEX
                          " rows; 'falc info' gives the shapes in a result",
                          shape_size(frame.size));
    script->text = memory_stream_text(text);
    return script->text != NULL;
}
