#include "cli/problem_file.h"

#include "cli/result.h"
#include "io/path.h"
#include "io/text.h"

#include <string.h>

bool overrides_add(Strings *overrides, const char *override, Arena *arena) {
    if (!override)
        return false;
    const char **items =
        arena_resize(arena, (void *)overrides->items, overrides->count + 1, sizeof *items);
    if (!items)
        return false;
    items[overrides->count++] = override;
    overrides->items = items;
    return true;
}

bool overrides_collect(const Arguments *arguments, Index option, Arena *arena, Strings *overrides) {
    for (Index i = 0; i < arguments->given_count; i++) {
        const GivenOption *given = &arguments->given[i];
        if (given->option != option)
            continue;
        if (given->value[0] == '=' || !strchr(given->value, '='))
            return fail_input(arena->error, "--set: '%s' is not KEY=VALUE, such as lambda=0.02",
                              given->value);
        if (!overrides_add(overrides, given->value, arena))
            return false;
    }
    return true;
}

bool problem_file_read(const char *path, Strings overrides, Arena *arena, Document *document) {
    Format format;
    if (format_from_path(path, &format) && format != FORMAT_TXT)
        return fail_input(arena->error,
                          "%s is data, not a problem; name it in a problem file such as "
                          "{\"type\": \"pcp\", \"D\": \"%s\"}; see falc-problem(5)",
                          path, path_name(path));
    if (strcmp(path, "-") != 0)
        return document_read(path, overrides, arena, document);
    Text text;
    return text_read(path, arena, &text) &&
           document_parse(text.chars, (size_t)text.length, "stdin", "", overrides, arena, document);
}

bool problem_file_recall(const char *result, Arena *arena, const char **path, Strings *overrides) {
    const char *first = result_first_step(result, arena);
    const cJSON *summary = first ? result_read_summary(first, arena) : NULL, *item;
    const cJSON *recorded = json_member(summary, "set");
    cJSON_ArrayForEach (item, recorded) {
        if (cJSON_IsString(item) && !overrides_add(overrides, item->valuestring, arena))
            return false;
    }
    *path = json_string(summary, "problem");
    return summary != NULL;
}
