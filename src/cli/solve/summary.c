#include "cli/solve/summary.h"

#include "base/machine.h"
#include "base/ranks.h"
#include "cli/escape.h"
#include "cli/result.h"
#include "io/path.h"
#include "linalg/blas.h"

#include <limits.h>
#include <string.h>
#include <unistd.h>

static bool add_count(cJSON *object, const char *key, Index count) {
    return count < 0 || cJSON_AddNumberToObject(object, key, (double)count);
}

static bool add_identity(cJSON *summary, const Run *run, RunStep *step) {
    const Document *document = &run->document;
    const char *output = result_step_folder(run->output, document, step->index, &step->arena);
    return add_count(summary, "version", FORMAT_VERSION) &&
           cJSON_AddStringToObject(summary, "name", document->name) &&
           cJSON_AddStringToObject(summary, "type", document->type) &&
           cJSON_AddStringToObject(summary, "status", status_name(step->solution.status)) &&
           cJSON_AddStringToObject(summary, "output", output) &&
           summary_add_sweep(summary, &document->sweep, step->index);
}

static bool add_work(cJSON *summary, const Run *run, const Solution *solution) {
    const MethodNames *methods = &solution->methods;
    return json_add_strings(summary, "methods", methods->names, methods->count) &&
           add_count(summary, "outer_iterations", solution->counts.outer_iterations) &&
           add_count(summary, "iterations", solution->counts.iterations) &&
           add_count(summary, "svds", solution->counts.svds) &&
           cJSON_AddNumberToObject(summary, "seconds",
                                   round_seconds(clock_seconds() - run->started)) &&
           cJSON_AddNumberToObject(summary, "solve_seconds", round_seconds(solution->seconds));
}

static bool add_errors(cJSON *summary, const OutputError *errors, Index count) {
    cJSON *relative = cJSON_AddObjectToObject(summary, "errors");
    cJSON *rmse = cJSON_AddObjectToObject(summary, "rmse");
    for (Index i = 0; i < count; i++)
        if (!cJSON_AddNumberToObject(relative, errors[i].name, errors[i].relative) ||
            !cJSON_AddNumberToObject(rmse, errors[i].name, errors[i].rmse))
            return false;
    return true;
}

/* "refit.noise" becomes the member noise of the object refit. */
static bool add_figure(cJSON *summary, NamedNumber figure) {
    const char *dot = strchr(figure.name, '.');
    if (!dot)
        return cJSON_AddNumberToObject(summary, figure.name, figure.value);
    char name[32];
    snprintf(name, sizeof name, "%.*s", (int)(dot - figure.name), figure.name);
    cJSON *object = cJSON_GetObjectItemCaseSensitive(summary, name);
    return cJSON_AddNumberToObject(object ? object : cJSON_AddObjectToObject(summary, name),
                                   dot + 1, figure.value);
}

static bool add_statistics(cJSON *summary, const Statistics *statistics) {
    const Figures *figures = &statistics->figures;
    for (Index i = 0; i < figures->count; i++)
        if (!add_figure(summary, figures->items[i]))
            return false;
    return add_count(summary, "rank", statistics->rank) &&
           add_count(summary, "nonzeros", statistics->nonzeros) &&
           (statistics->error_count == 0 ||
            add_errors(summary, statistics->errors, statistics->error_count));
}

static bool add_contents(cJSON *summary, Format format, const Outputs *outputs) {
    if (!cJSON_AddStringToObject(summary, "format", format_name(format)))
        return false;
    cJSON *names = cJSON_AddArrayToObject(summary, "variables");
    for (Index i = 0; i < outputs->count; i++)
        if (!json_attach(names, NULL, cJSON_CreateString(outputs->items[i].name)))
            return false;
    return true;
}

/* What verify, plot and --resume need in order to find the same problem again. */
static bool add_provenance(cJSON *summary, const Run *run, Arena *arena) {
    const char *problem = run->job->problem;
    char here[PATH_MAX];
    if (strcmp(problem, "-") != 0 && getcwd(here, sizeof here))
        problem = path_join(here, problem, arena);
    const Strings *overrides = &run->request->overrides;
    return cJSON_AddStringToObject(summary, "problem", problem) &&
           json_add_strings(summary, "set", overrides->items, overrides->count) &&
           cJSON_AddStringToObject(summary, "fingerprint", run->fingerprint);
}

static bool add_build(cJSON *summary, const Settings *settings) {
    BlasInfo blas = blas_info();
    cJSON *build = cJSON_AddObjectToObject(summary, "build");
    return cJSON_AddStringToObject(build, "falc", FALC_VERSION) &&
           cJSON_AddStringToObject(build, "compiler", __VERSION__) &&
           cJSON_AddStringToObject(build, "blas", blas.configuration) &&
           cJSON_AddStringToObject(build, "kernel", blas.kernel) &&
           add_count(build, "threads", settings->threads) &&
           (!ranks().launched || add_count(build, "ranks", ranks().count));
}

const cJSON *summary_append(const Run *run, RunStep *step) {
    const Solution *solution = &step->solution;
    const Warnings *warnings = &step->problem.warnings;
    const char *settings = settings_to_json(&solution->settings, &step->arena);
    cJSON *summary = cJSON_CreateObject();
    bool added = json_attach(run->summaries, NULL, summary) && add_identity(summary, run, step) &&
                 summary_add_certificate(summary, &solution->certificate) &&
                 add_work(summary, run, solution) && add_statistics(summary, &step->statistics) &&
                 json_add_strings(summary, "warnings", warnings->texts, warnings->count) &&
                 add_contents(summary, run->request->format, &step->outputs) &&
                 add_provenance(summary, run, &step->arena) &&
                 json_attach(summary, "settings", cJSON_Parse(settings)) &&
                 add_build(summary, &solution->settings);
    return json_built(added, step->arena.error) ? summary : NULL;
}

static void print_member(const char *key, const char *text, FILE *out) {
    fprintf(out, ",\"%s\":\"", key);
    escape_write(text, DIALECT_JSON, out);
    fputc('"', out);
}

/* Allocates nothing, since the error may be that memory ran out. */
void summary_print_error(const char *problem, const char *name, const Error *error, FILE *out) {
    const char *file = strcmp(problem, "-") == 0 ? "stdin" : path_name(problem);
    char stem[NAME_MAX + 1];
    size_t length = strlen(file) - (path_has_extension(file, ".json") ? strlen(".json") : 0);
    snprintf(stem, sizeof stem, "%.*s", (int)length, file);
    fprintf(out, "{\"version\":%d", FORMAT_VERSION);
    print_member("name", name ? name : stem, out);
    print_member("status", "error", out);
    print_member("error", error->message, out);
    print_member("problem", problem, out);
    fputs("}\n", out);
}
