#include "cli/solve/store.h"

#include "cli/escape.h"
#include "cli/result.h"
#include "cli/solve/summary.h"
#include "cli/stream.h"
#include "io/number.h"
#include "io/path.h"
#include "problem/legends.h"
#include "problem/stored_legends.h"

static bool refuse_print(const char *name, const Outputs *outputs, Arena *arena) {
    const char *names = "";
    for (Index i = 0; names && i < outputs->count; i++)
        names = arena_format(arena, "%s%s%s", names, i ? ", " : "", outputs->items[i].name);
    return names &&
           fail_input(arena->error, "--print: the result has no '%s'; choose from %s", name, names);
}

bool store_foresee(const Run *run, RunStep *step) {
    const Request *request = run->request;
    Outputs outputs;
    if (!outputs_foresee(&step->problem, &step->arena, &outputs))
        return false;
    if (request->print && !outputs_find(&outputs, request->print))
        return refuse_print(request->print, &outputs, &step->arena);
    for (Index i = 0; i < outputs.count; i++) {
        const Matrix *matrix = &outputs.items[i].matrix;
        Index stored = matrix->positions ? matrix->count : STORED_DENSE;
        if (!format_can_hold(request->format, outputs.items[i].name, matrix->shape, stored,
                             step->arena.error))
            return fail_at(step->arena.error, "%s", step->problem.origin);
    }
    return true;
}

/* Leaves each output its legend only if its table is to show it. */
static bool write_legends(const Run *run, RunStep *step) {
    Outputs *outputs = &step->outputs;
    bool in_tables = request_labels_tables(run->request), wanted = in_tables;
    if (!legends_attach(&step->problem, &step->arena, outputs))
        return false;
    for (Index i = 0; i < outputs->count; i++)
        wanted |= !legend_is_blank(*outputs->items[i].legend);
    if (wanted) {
        const char *file = path_join(step->folder, LABELS_FILE, &step->arena);
        FILE *stream = file ? folder_open(run->folder, file) : NULL;
        if (!stream || !stored_legends_write(outputs, in_tables, &step->arena, stream))
            return false;
    }
    for (Index i = 0; !in_tables && i < outputs->count; i++)
        outputs->items[i].legend = NULL;
    return true;
}

static bool write_variables(const Run *run, RunStep *step) {
    Format format = run->request->format;
    Index together = format == FORMAT_MAT ? step->outputs.count : 1;
    for (Index i = 0; i < step->outputs.count; i += together) {
        const NamedMatrix *first = &step->outputs.items[i];
        const char *file = result_variable_file(step->folder, format, first->name, &step->arena);
        if (!file || !folder_write_matrices(run->folder, file, first, together))
            return false;
    }
    return true;
}

static bool write_summary(const Run *run, RunStep *step) {
    const cJSON *summary = summary_append(run, step);
    const char *file = path_join(step->folder, SUMMARY_FILE, &step->arena);
    MemoryStream *memory = memory_stream_open(&step->arena);
    if (!summary || !file || !memory)
        return false;
    json_write(summary, true, memory->stream);
    const char *text = memory_stream_text(memory);
    return text && folder_write_text(run->folder, file, text);
}

bool store_step(Run *run, RunStep *step) {
    return outputs_create(&step->problem, &step->solution.point, &step->arena, &step->outputs) &&
           outputs_assess(&step->problem, &step->solution, &step->outputs, &step->arena,
                          &step->statistics) &&
           write_legends(run, step) && write_variables(run, step) && write_summary(run, step);
}

/* A column for each output that the first summary has an error for: errors.X, ..., rmse.X, ...
 * Without a summary, their names. */
static void write_errors(const Run *run, const cJSON *summary, FILE *table) {
    static const char *const measures[] = {"errors", "rmse"};
    for (Index i = 0; i < COUNT_OF(measures); i++) {
        const cJSON *values = json_member(summary, measures[i]), *output;
        cJSON_ArrayForEach (output, json_member(run->summaries->child, measures[i]))
            if (summary)
                fprintf(table, "\t%s", number_text(json_figure(values, output->string)).text);
            else
                fprintf(table, "\t%s.%s", measures[i], output->string);
    }
}

/* Likewise for the figures that only some problems have. */
static void write_choices(const Run *run, const cJSON *summary, FILE *table) {
    static const char *const keys[] = {"order", "misfit", "penalty"};
    for (Index i = 0; i < COUNT_OF(keys); i++)
        if (json_member(run->summaries->child, keys[i]))
            fprintf(table, "\t%s",
                    summary ? number_text(json_figure(summary, keys[i])).text : keys[i]);
}

static bool write_sweep_table(const Run *run) {
    static const char *const figures[] = {"objective", "gap",      "infeasibility",
                                          "rank",      "nonzeros", "iterations"};
    FILE *table = folder_open(run->folder, SWEEP_FILE);
    if (!table)
        return false;
    fputs("index\t", table);
    escape_write(run->document.sweep.key, DIALECT_PLAIN, table);
    fputs("\tstatus", table);
    for (Index i = 0; i < COUNT_OF(figures); i++)
        fprintf(table, "\t%s", figures[i]);
    write_errors(run, NULL, table);
    write_choices(run, NULL, table);

    Index step = 0;
    const cJSON *summary;
    cJSON_ArrayForEach (summary, run->summaries) {
        fprintf(table, "\n%" PRI_INDEX "\t%s\t%s", step + 1,
                number_text(run->document.sweep.values[step]).text, json_string(summary, "status"));
        for (Index i = 0; i < COUNT_OF(figures); i++)
            fprintf(table, "\t%s", number_text(json_figure(summary, figures[i])).text);
        write_errors(run, summary, table);
        write_choices(run, summary, table);
        step++;
    }
    fputc('\n', table);
    return true;
}

bool store_commit(Run *run) {
    return (run->document.sweep.count == 0 || write_sweep_table(run)) && folder_commit(run->folder);
}
