#include "problem/stored_legends.h"

#include "io/number.h"
#include "io/path.h"
#include "io/text.h"

/* The axes that were met so far, each under its number. */
typedef struct {
    const Labels **items;
    Index count;
} AxisList;

/* Not through a cJSON tree, which would take ten times the room of the names. */
static void put_string(const char *text, FILE *stream) {
    putc_unlocked('"', stream);
    for (const unsigned char *c = (const unsigned char *)text; *c; c++)
        if (*c < ' ' || *c == '"' || *c == '\\')
            fprintf(stream, "\\u%04x", *c);
        else
            putc_unlocked(*c, stream);
    putc_unlocked('"', stream);
}

static Index depth_of(const Labels *labels) {
    return labels ? 1 + depth_of(labels->inner) : 0;
}

static void put_side(const char *key, const Labels *labels, AxisList *axes, FILE *stream) {
    fprintf(stream, "\"%s\": [", key);
    for (; labels; labels = labels->inner) {
        Index number = 0;
        while (number < axes->count && axes->items[number] != labels)
            number++;
        axes->items[number] = labels;
        axes->count += number == axes->count;
        fprintf(stream, "%" PRI_INDEX "%s", number, labels->inner ? ", " : "");
    }
    fputc(']', stream);
}

static void put_legend(const NamedMatrix *output, AxisList *axes, FILE *stream) {
    const Legend *legend = output->legend;
    fprintf(stream, "\n  \"%s\": {", output->name);
    put_side("rows", legend->rows, axes, stream);
    fputs(", ", stream);
    put_side("columns", legend->columns, axes, stream);
    if (legend->frame.rows > 0)
        fprintf(stream, ", \"frame\": [%" PRI_INDEX ", %" PRI_INDEX "]", legend->frame.rows,
                legend->frame.cols);
    if (legend->bits > 0)
        fprintf(stream, ", \"bits\": %d", legend->bits);
    if (legend->color)
        fputs(", \"color\": true", stream);
    if (legend->rate > 0)
        fprintf(stream, ", \"rate\": %s", number_text(legend->rate).text);
    fputc('}', stream);
}

static void put_names(const char *key, const Labels *labels, FILE *stream) {
    fprintf(stream, ", \"%s\": [", key);
    for (Index k = 0; k < labels->count; k++) {
        fputs_unlocked(k ? ", " : "", stream);
        put_string(labels->names[k], stream);
    }
    fputc(']', stream);
}

static void put_axis(const Labels *labels, FILE *stream) {
    fputs("\n  {\"title\": ", stream);
    put_string(labels->title ? labels->title : "", stream);
    put_names("names", labels, stream);
    if (labels->baselines)
        put_names("baselines", labels->baselines, stream);
    fputc('}', stream);
}

bool stored_legends_write(const Outputs *outputs, bool in_tables, Arena *arena, FILE *stream) {
    Index room = 0;
    for (Index k = 0; k < outputs->count; k++)
        room +=
            depth_of(outputs->items[k].legend->rows) + depth_of(outputs->items[k].legend->columns);
    AxisList axes = {ARENA_NEW(arena, const Labels *, room), 0};
    if (!axes.items)
        return false;
    fprintf(stream, "{\"in_tables\": %s,\n \"variables\": {", in_tables ? "true" : "false");
    for (Index k = 0; k < outputs->count; k++) {
        fputs(k ? "," : "", stream);
        put_legend(&outputs->items[k], &axes, stream);
    }
    fputs("},\n \"axes\": [", stream);
    for (Index k = 0; k < axes.count; k++) {
        fputs(k ? "," : "", stream);
        put_axis(axes.items[k], stream);
    }
    fputs("]}\n", stream);
    return true;
}

bool stored_legends_read(const char *folder, Arena *arena, const cJSON **legends) {
    const char *path = path_join(folder, LABELS_FILE, arena);
    *legends = NULL;
    if (!path || !path_exists(path))
        return path != NULL;
    Text text;
    return text_read(path, arena, &text) &&
           (*legends = json_parse(text.chars, (size_t)text.length, path, arena));
}

bool stored_legends_are_in_tables(const cJSON *legends) {
    return cJSON_IsTrue(json_member(legends, "in_tables"));
}

static const cJSON *entry_of(const cJSON *legends, const char *output) {
    return json_member(json_member(legends, "variables"), output);
}

Index stored_label_columns(const cJSON *legends, const char *output) {
    if (!stored_legends_are_in_tables(legends))
        return 0;
    return index_max(cJSON_GetArraySize(json_member(entry_of(legends, output), "rows")), 1);
}

static bool fail_altered(Error *error) {
    return fail_input(error, LABELS_FILE " is not as falc wrote it; solve again");
}

static Labels *read_names(const cJSON *names, const char *title, Arena *arena) {
    Labels *labels =
        labels_create(cJSON_GetArraySize(names), title && *title ? title : NULL, arena);
    Index count = 0;
    for (const cJSON *name = names ? names->child : NULL; labels && name && cJSON_IsString(name);
         name = name->next)
        labels->names[count++] = name->valuestring;
    return labels && ((names && count == labels->count) || fail_altered(arena->error)) ? labels
                                                                                       : NULL;
}

static bool read_side(const cJSON *legends, const cJSON *numbers, Arena *arena,
                      const Labels **side) {
    const cJSON *number;
    Index length = NONE;
    cJSON_ArrayForEach (number, numbers) {
        const cJSON *axis = cJSON_GetArrayItem(json_member(legends, "axes"), number->valueint);
        const cJSON *baselines = json_member(axis, "baselines");
        Labels *labels = read_names(json_member(axis, "names"),
                                    cJSON_GetStringValue(json_member(axis, "title")), arena);
        if (!labels || (baselines && !(labels->baselines = read_names(baselines, NULL, arena))))
            return false;
        if (length != NONE && labels->count != length)
            return fail_altered(arena->error);
        length = labels->count;
        *side = labels;
        side = &labels->inner;
    }
    return true;
}

static Shape frame_of(const cJSON *entry) {
    const cJSON *frame = json_member(entry, "frame");
    if (cJSON_GetArraySize(frame) != 2)
        return (Shape){0};
    Shape size = {frame->child->valueint, frame->child->next->valueint};
    return shape_short_side(size) > 0 ? size : (Shape){0};
}

Shape stored_frame(const cJSON *legends) {
    const cJSON *entry;
    cJSON_ArrayForEach (entry, json_member(legends, "variables"))
        if (frame_of(entry).rows > 0)
            return frame_of(entry);
    return (Shape){0};
}

bool stored_legend(const cJSON *legends, const char *output, Arena *arena, Legend *legend) {
    const cJSON *entry = entry_of(legends, output), *bits = json_member(entry, "bits");
    const cJSON *rate = json_member(entry, "rate");
    *legend = (Legend){.frame = frame_of(entry),
                       .bits = bits ? bits->valueint : 0,
                       .color = cJSON_IsTrue(json_member(entry, "color")),
                       .rate = rate ? rate->valuedouble : 0};
    return read_side(legends, json_member(entry, "rows"), arena, &legend->rows) &&
           read_side(legends, json_member(entry, "columns"), arena, &legend->columns);
}
