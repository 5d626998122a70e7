#include "cli/operand.h"

#include "cli/result.h"
#include "io/folder.h"
#include "io/path.h"
#include "problem/data_source.h"
#include "problem/stored.h"

#include <string.h>

static bool open_result(const char *folder, Arena *arena, Operand *operand) {
    const cJSON *summary = result_read_summary(folder, arena);
    if (!summary)
        return false;
    operand->format = summary_format(summary);
    if (operand->format != FORMAT_MAT && !operand->name)
        return fail_input(arena->error, "%s has a file for each variable; name one, as in %s:NAME",
                          folder, folder);
    operand->result = operand->name ? folder : NULL;
    operand->source.path = result_variable_file(folder, operand->format, operand->name, arena);
    operand->source.variable = operand->format == FORMAT_MAT ? operand->name : NULL;
    return operand->source.path != NULL;
}

bool operand_parse(const char *text, Arena *arena, Operand *operand) {
    *operand = (Operand){.format = FORMAT_MAT};
    if (!data_source_parse(text, arena, &operand->source))
        return false;
    const char *path = operand->source.path;
    operand->name = operand->source.variable;
    if (path_is_folder(path))
        return open_result(path, arena, operand);
    const char *folder = path_folder(path, arena);
    if (folder && operand->name && strcmp(path_name(path), SOLUTION_FILE) == 0 &&
        folder_is_result(folder))
        operand->result = folder;
    return folder != NULL;
}

bool operand_read(const Operand *operand, bool with_legend, Arena *arena, Warnings *warnings,
                  Array *array) {
    const DataSource *source = &operand->source;
    if (!operand->result)
        return read_array(source, arena, warnings, array);
    return stored_read_array(operand->result, operand->format, operand->name,
                             with_legend || !selection_is_blank(&source->selection), arena,
                             array) &&
           read_select(source, arena, warnings, array);
}
