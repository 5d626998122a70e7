#include "cli/solve/sweep_table.h"

#include "cli/escape.h"
#include "io/number.h"

#include <math.h>
#include <string.h>

static const char *const COMMON[] = {"objective", "gap",      "infeasibility",
                                     "rank",      "nonzeros", "iterations"};
static const char *const CHOICES[] = {"order", "misfit", "penalty"};

static void write_number(double value, FILE *stream) {
    if (value == trunc(value) && fabs(value) <= 0x1p53) /* a count must not read 1e+05 */
        fprintf(stream, "\t%" PRId64, (int64_t)value);
    else
        fprintf(stream, "\t%s", number_text(value).text);
}

/* The functions that take a summary write the names of their columns if it is NULL. */
static void write_figure(const SweepTable *table, const cJSON *summary, const char *key) {
    if (summary)
        write_number(json_figure(summary, key), table->stream);
    else
        fprintf(table->stream, "\t%s", key);
}

/* A column for each member of an object: errors.L, errors.S. */
static void write_members(const SweepTable *table, const cJSON *summary, const char *key) {
    const cJSON *object = json_member(table->sample, key), *member;
    if (!cJSON_IsObject(object))
        return;
    cJSON_ArrayForEach (member, object)
        if (summary)
            write_number(json_figure(json_member(summary, key), member->string), table->stream);
        else
            fprintf(table->stream, "\t%s.%s", key, member->string);
}

static bool is_among(const char *key, const char *const *keys, Index count) {
    for (Index i = 0; i < count; i++)
        if (strcmp(key, keys[i]) == 0)
            return true;
    return false;
}

static bool is_swept(const SweepTable *table, const char *key) {
    return json_member(json_member(json_member(table->sample, "sweep"), "values"), key);
}

/* A grid is read from its table, so that has every other number of the summary too. */
static void write_other_figures(const SweepTable *table, const cJSON *summary) {
    const cJSON *member;
    cJSON_ArrayForEach (member, table->sample) {
        const char *key = member->string;
        if ((cJSON_IsNumber(member) || cJSON_IsNull(member)) && strcmp(key, "version") != 0 &&
            !is_swept(table, key) && !is_among(key, COMMON, COUNT_OF(COMMON)) &&
            !is_among(key, CHOICES, COUNT_OF(CHOICES)))
            write_figure(table, summary, key);
    }
}

static void write_figures(const SweepTable *table, const cJSON *summary) {
    for (Index i = 0; i < COUNT_OF(COMMON); i++)
        write_figure(table, summary, COMMON[i]);
    write_members(table, summary, "errors");
    write_members(table, summary, "rmse");
    for (Index i = 0; i < COUNT_OF(CHOICES); i++)
        if (json_member(table->sample, CHOICES[i]))
            write_figure(table, summary, CHOICES[i]);
    write_members(table, summary, "refit");
    if (table->sweep->is_grid)
        write_other_figures(table, summary);
    fputc('\n', table->stream);
}

void sweep_table_write_header(const SweepTable *table) {
    fputs("index", table->stream);
    for (Index k = 0; k < table->sweep->axis_count; k++) {
        fputc('\t', table->stream);
        escape_write(table->sweep->axes[k].key, DIALECT_PLAIN, table->stream);
    }
    fputs("\tstatus", table->stream);
    write_figures(table, NULL);
}

void sweep_table_write_row(const SweepTable *table, Index step, const cJSON *summary) {
    fprintf(table->stream, "%" PRI_INDEX, step + 1);
    for (Index k = 0; k < table->sweep->axis_count; k++)
        write_number(sweep_value(&table->sweep->axes[k], step), table->stream);
    fprintf(table->stream, "\t%s", json_string(summary, "status"));
    write_figures(table, summary);
}
