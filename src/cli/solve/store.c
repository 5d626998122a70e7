#include "cli/solve/store.h"

#include "cli/result.h"
#include "cli/solve/summary.h"
#include "cli/solve/sweep_table.h"
#include "cli/stream.h"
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
    if (request->summary_only)
        return true;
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

bool store_begin(Run *run) {
    const Request *request = run->request;
    bool is_cell = run_is_cell(run);
    if (is_cell && request->summary_only)
        return true;
    FolderRequest place = {
        .path = is_cell ? result_step_folder(run->output, &run->document, run->first, run->arena)
                        : run->output,
        .inputs = run->document.inputs.items,
        .input_count = run->document.inputs.count,
        .sync_later = request->is_batch || is_cell};
    return place.path && (run->folder = folder_begin(&place, run->arena));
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

static bool write_summary(const Run *run, RunStep *step, const cJSON *summary) {
    const char *file = path_join(step->folder, SUMMARY_FILE, &step->arena);
    MemoryStream *memory = memory_stream_open(&step->arena);
    if (!summary || !file || !memory)
        return false;
    json_write(summary, true, memory->stream);
    const char *text = memory_stream_text(memory);
    return text && folder_write_text(run->folder, file, text);
}

/* The summary lists no variables. A sweep's has no folder of its own, and waits for the journal. */
static bool store_summary_alone(const Run *run, RunStep *step) {
    step->outputs.count = 0;
    const cJSON *summary = summary_append(run, step);
    if (run->document.sweep.count == 0)
        return write_summary(run, step, summary);
    return summary &&
           json_built(cJSON_SetValuestring(cJSON_GetObjectItemCaseSensitive(summary, "output"),
                                           run->output),
                      step->arena.error);
}

bool store_step(Run *run, RunStep *step) {
    if (!outputs_create(&step->problem, &step->solution.point, &step->arena, &step->outputs) ||
        !outputs_assess(&step->problem, &step->solution, &step->outputs, &step->arena,
                        &step->statistics))
        return false;
    if (!run_writes_variables(run))
        return store_summary_alone(run, step);
    return write_legends(run, step) && write_variables(run, step) &&
           write_summary(run, step, summary_append(run, step));
}

static bool write_sweep_table(const Run *run) {
    SweepTable table = {&run->document.sweep, run->summaries->child,
                        folder_open(run->folder, SWEEP_FILE)};
    if (!table.stream)
        return false;
    sweep_table_write_header(&table);
    Index step = 0;
    const cJSON *summary;
    cJSON_ArrayForEach (summary, run->summaries)
        sweep_table_write_row(&table, step++, summary);
    return true;
}

static bool write_journal(const Run *run) {
    FILE *journal = folder_open(run->folder, JOURNAL_FILE);
    if (!journal)
        return false;
    const cJSON *summary;
    cJSON_ArrayForEach (summary, run->summaries)
        json_write(summary, false, journal);
    return true;
}

bool store_commit(Run *run) {
    if (!run->folder || run->spared)
        return true;
    if (run->document.sweep.count > 0 && !run_is_cell(run) &&
        (!write_sweep_table(run) || (run->request->summary_only && !write_journal(run))))
        return false;
    return folder_commit(run->folder);
}
