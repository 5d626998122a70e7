#include "cli/json.h"

#include "base/ranks.h"
#include "cli/escape.h"
#include "io/number.h"

#include <math.h>
#include <unistd.h>

enum { ONE_LINE = -1 };

static void delete_tree(void *tree) {
    cJSON_Delete(tree);
}

cJSON *json_own(cJSON *tree, Arena *arena) {
    return json_created(tree, arena->error) && arena_defer(arena, delete_tree, tree) ? tree : NULL;
}

bool json_built(bool added, Error *error) {
    return added || fail_system(error, "out of memory");
}

bool json_attach(cJSON *parent, const char *key, cJSON *item) {
    if (key ? cJSON_AddItemToObject(parent, key, item) : cJSON_AddItemToArray(parent, item))
        return true;
    cJSON_Delete(item);
    return false;
}

bool json_add_strings(cJSON *object, const char *key, const char *const *strings, Index count) {
    cJSON *array = cJSON_AddArrayToObject(object, key);
    for (Index i = 0; i < count; i++)
        if (!json_attach(array, NULL, cJSON_CreateString(strings[i])))
            return false;
    return array != NULL;
}

double json_figure(const cJSON *object, const char *key) {
    return json_number(object, key, NAN);
}

const char *json_string(const cJSON *object, const char *key) {
    const char *text = cJSON_GetStringValue(json_member(object, key));
    return text ? text : "";
}

static void write_string(const char *text, FILE *stream) {
    fputc('"', stream);
    escape_write(text, DIALECT_JSON, stream);
    fputc('"', stream);
}

static void write_number(double value, FILE *stream) {
    if (!isfinite(value))
        fputs("null", stream);
    else if (value == trunc(value) && fabs(value) <= 0x1p53) /* a count must not read 1e+05 */
        fprintf(stream, "%" PRId64, (int64_t)value);
    else
        fputs(number_text(value).text, stream);
}

static void start_line(int depth, FILE *stream) {
    if (depth != ONE_LINE)
        fprintf(stream, "\n%*s", 2 * depth, "");
}

static void write_value(const cJSON *value, int depth, FILE *stream);

static void write_members(const cJSON *parent, const char *brackets, int depth, FILE *stream) {
    int inner = depth == ONE_LINE ? ONE_LINE : depth + 1;
    fputc(brackets[0], stream);
    for (const cJSON *member = parent->child; member; member = member->next) {
        start_line(inner, stream);
        if (cJSON_IsObject(parent)) {
            write_string(member->string, stream);
            fputs(depth == ONE_LINE ? ":" : ": ", stream);
        }
        write_value(member, inner, stream);
        if (member->next)
            fputc(',', stream);
        else
            start_line(depth, stream);
    }
    fputc(brackets[1], stream);
}

static void write_value(const cJSON *value, int depth, FILE *stream) {
    if (cJSON_IsObject(value) || cJSON_IsArray(value))
        write_members(value, cJSON_IsObject(value) ? "{}" : "[]", depth, stream);
    else if (cJSON_IsString(value))
        write_string(value->valuestring, stream);
    else if (cJSON_IsBool(value))
        fputs(cJSON_IsTrue(value) ? "true" : "false", stream);
    else
        write_number(cJSON_GetNumberValue(value), stream);
}

void json_write(const cJSON *tree, bool indented, FILE *stream) {
    write_value(tree, indented ? 0 : ONE_LINE, stream);
    fputc('\n', stream);
}

/* mpirun gives a rank a terminal, wherever its own output goes. */
void json_print(const cJSON *tree, FILE *stream) {
    json_write(tree, isatty(STDOUT_FILENO) && !ranks().launched, stream);
}
