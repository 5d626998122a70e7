#include "cli/solve/trace.h"

#include "cli/result.h"
#include "cli/stream.h"
#include "io/number.h"
#include "io/path.h"
#include "io/text.h"

#include <errno.h>
#include <math.h>
#include <string.h>

static char *append_cell(char *end, double value) {
    *end++ = '\t';
    return stpcpy(end, number_text(value).text);
}

void trace_format(const Progress *progress, TraceRow *row) {
    const Counts *counts = &progress->counts;
    const Certificate *figures = &progress->figures;
    const double cells[] = {round_seconds(progress->seconds),
                            figures->objective,
                            figures->dual_bound,
                            figures->gap,
                            figures->infeasibility,
                            figures->dual_residual,
                            progress->rank < 0 ? NAN : (double)progress->rank,
                            progress->lambda};
    char *end = row->text + sprintf(row->text, "%" PRI_INDEX "\t%" PRI_INDEX "\t%" PRI_INDEX,
                                    counts->iterations, counts->outer_iterations, counts->svds);
    for (Index i = 0; i < COUNT_OF(cells); i++)
        end = append_cell(end, cells[i]);
    stpcpy(end, progress->checked ? "\t1\n" : "\t0\n");
}

static void close_file(void *file) {
    fclose(file);
}

static bool open_file(Run *run, const char *path) {
    const Strings *inputs = &run->document.inputs;
    for (Index i = 0; i < inputs->count; i++)
        if (path_same_file(path, inputs->items[i]))
            return fail_input(run->arena->error,
                              "--trace: %s is an input of the problem; name another file", path);
    run->trace = fopen(path, "w");
    if (!run->trace)
        return fail_system(run->arena->error, "--trace: %s: cannot write: %s", path,
                           strerror(errno));
    return arena_defer(run->arena, close_file, run->trace);
}

bool trace_open(Run *run) {
    const char *path = run->request->trace;
    if (!path)
        return true;
    if (strcmp(path, "-") == 0)
        run->trace = stdout;
    else if (!open_file(run, path))
        return false;
    fputs(TRACE_HEADER, run->trace);
    return trace_finish(run);
}

bool trace_replay(Run *run) {
    if (!trace_open(run))
        return false;
    for (const cJSON *summary = run->summaries->child; run->trace && summary;
         summary = summary->next) {
        if (!summary_has_variables(summary)) /* nor a trace */
            continue;
        const char *path = path_join(json_string(summary, "output"), TRACE_FILE, run->arena);
        Text text;
        if (!path || !text_read(path, run->arena, &text))
            return false;
        const char *header_end = strchr(text.chars, '\n');
        fputs(header_end ? header_end + 1 : "", run->trace);
        fputs(summary->next ? BLOCK_SEPARATOR : "", run->trace);
    }
    return true;
}

bool trace_finish(const Run *run) {
    const char *name = run->trace == stdout ? "stdout" : run->request->trace;
    return !run->trace || stream_flush(run->trace, name, run->arena->error);
}
