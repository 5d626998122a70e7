#include "problem/data_source.h"

#include "io/number.h"
#include "io/path.h"
#include "io/text.h"
#include "problem/keys.h"

#include <string.h>

static bool check_path(ProblemTree *tree, const cJSON *node) {
    if (!check_text(tree, node) || !check_that(tree, node, *node->valuestring, "a file's name"))
        return false;
    return !strpbrk(node->valuestring, "\b\f\n\r\t") ||
           refuse(tree, node,
                  "the path holds a control character: JSON reads a backslash and a letter, such "
                  "as \\n or \\t, as one; write / or \\\\ between folders");
}

static bool check_pick(ProblemTree *tree, const cJSON *node) {
    if (cJSON_IsNumber(node))
        return check_size(tree, node);
    return check_that(tree, node, cJSON_IsString(node),
                      "a name, a number from 1 or a range such as \"1:64\"");
}

/* One pick may stand without its list. */
static bool check_picks(ProblemTree *tree, const cJSON *node) {
    if (!cJSON_IsArray(node))
        return check_pick(tree, node);
    for (const cJSON *item = node->child; item; item = item->next)
        if (!check_pick(tree, item))
            return false;
    return true;
}

static bool check_triplets(ProblemTree *tree, const cJSON *node) {
    return cJSON_IsBool(node) || (check_that(tree, node, node->child || cJSON_IsString(node),
                                             "true, or the columns of row, column and value") &&
                                  check_picks(tree, node));
}

/* "3:120", or "3:" to the end, which gives a `last` of 0. */
static bool parse_lines(const char *text, Index *first, Index *last) {
    const char *colon = text ? number_scan_natural(text_skip_blanks(text), first) : NULL;
    if (!colon || *(colon = text_skip_blanks(colon)) != ':' || *first < 1)
        return false;
    const char *end = text_skip_blanks(colon + 1);
    *last = 0;
    return !*end ||
           ((end = number_scan_natural(end, last)) && !*text_skip_blanks(end) && *last >= *first);
}

static bool check_lines(ProblemTree *tree, const cJSON *node) {
    Index first, last;
    return check_that(tree, node, parse_lines(cJSON_GetStringValue(node), &first, &last),
                      "a range of lines from 1, such as \"3:120\", or \"3:\" to the end");
}

/* One mark may stand without its list. */
static bool check_marks(ProblemTree *tree, const cJSON *node) {
    bool is_list = cJSON_IsArray(node);
    for (const cJSON *mark = is_list ? node->child : node; mark; mark = is_list ? mark->next : NULL)
        if (!check_that(tree, mark, cJSON_IsString(mark) || cJSON_IsNumber(mark),
                        "a word or a number that marks a missing value"))
            return false;
    return true;
}

static const Key FILE_KEYS[] = {
    {"file", check_path, REQUIRED},        {"var", check_text, OPTIONAL},
    {"columns", check_picks, OPTIONAL},    {"rows", check_picks, OPTIONAL},
    {"except", check_picks, OPTIONAL},     {"transpose", check_flag, OPTIONAL},
    {"header", check_flag, OPTIONAL},      {"index", check_flag, OPTIONAL},
    {"categories", check_picks, OPTIONAL}, {"triplets", check_triplets, OPTIONAL},
    {"lines", check_lines, OPTIONAL},      {"missing", check_marks, OPTIONAL},
    {"axis", check_size, OPTIONAL},        {"pages", check_flag, OPTIONAL},
    {"color", check_flag, OPTIONAL},       {0},
};

/* `true` gives a list without picks. */
static Picks read_picks(const cJSON *object, const char *key, Arena *arena) {
    const cJSON *node = json_member(object, key);
    if (!node || cJSON_IsFalse(node))
        return (Picks){0};
    bool is_list = cJSON_IsArray(node) || cJSON_IsTrue(node);
    Index count = is_list ? cJSON_GetArraySize(node) : 1;
    Pick *items = ARENA_NEW(arena, Pick, count);
    const cJSON *item = is_list ? node->child : node;
    for (Index k = 0; items && k < count; k++, item = item->next)
        items[k] = (Pick){item->valuestring, (Index)item->valuedouble};
    return (Picks){items, count};
}

/* A word that spells a number counts as that number too. */
static MissingMarks read_marks(const cJSON *node, Arena *arena) {
    if (!node)
        return (MissingMarks){0};
    Index count = cJSON_IsArray(node) ? cJSON_GetArraySize(node) : 1, words = 0;
    MissingMarks marks = {ARENA_NEW(arena, const char *, count + 1), arena_doubles(arena, count)};
    const cJSON *mark = cJSON_IsArray(node) ? node->child : node;
    for (Index k = 0; marks.words && marks.numbers && k < count; k++, mark = mark->next) {
        double value = mark->valuedouble;
        const char *end = mark->valuestring ? number_scan(mark->valuestring, '.', &value) : "";
        if (end && !*end)
            marks.numbers[marks.number_count++] = value;
        if (mark->valuestring)
            marks.words[words++] = text_skip_blanks(mark->valuestring);
    }
    return marks;
}

static Answer read_answer(const cJSON *object, const char *key) {
    const cJSON *node = json_member(object, key);
    return !node ? ANSWER_UNSAID : cJSON_IsTrue(node) ? ANSWER_YES : ANSWER_NO;
}

static bool read_selection(ProblemTree *tree, const cJSON *object, DataSelection *selection) {
    Arena *arena = tree->arena;
    const cJSON *axis = json_member(object, "axis");
    *selection = (DataSelection){.axis = axis ? (Index)axis->valuedouble : 0,
                                 .pages = read_answer(object, "pages"),
                                 .color = read_answer(object, "color"),
                                 .header = read_answer(object, "header"),
                                 .index = read_answer(object, "index"),
                                 .rows = read_picks(object, "rows", arena),
                                 .columns = read_picks(object, "columns", arena),
                                 .except = read_picks(object, "except", arena),
                                 .categories = read_picks(object, "categories", arena),
                                 .triplets = read_picks(object, "triplets", arena),
                                 .transpose = read_answer(object, "transpose") == ANSWER_YES};
    selection->missing = read_marks(json_member(object, "missing"), arena);
    parse_lines(cJSON_GetStringValue(json_member(object, "lines")), &selection->first_line,
                &selection->last_line);
    if (selection->triplets.items && selection->categories.items)
        return refuse(tree, json_member(object, "categories"),
                      "triplets have no categories, and their ids may be words anyway; remove it");
    return !arena->exhausted;
}

bool data_source_read(ProblemTree *tree, const cJSON *node, DataSource *source) {
    bool is_object = cJSON_IsObject(node);
    if (is_object ? !check_object(tree, node, FILE_KEYS, NULL) : !check_path(tree, node))
        return false;
    const cJSON *file = is_object ? json_member(node, "file") : node;
    const cJSON *variable = is_object ? json_member(node, "var") : NULL;
    const char *folder = tree_folder_of(tree, file);
    if (variable) {
        source->variable = variable->valuestring;
        source->path = path_resolve(folder, file->valuestring, tree->arena);
    } else if (!source_parse(file->valuestring, folder, tree->arena, source)) {
        return fail_in(tree, node);
    }
    return source->path && (!is_object || read_selection(tree, node, &source->selection));
}

bool data_source_parse(const char *text, Arena *arena, DataSource *source) {
    const char *start = text + strspn(text, " \t\r\n");
    if (*start != '{' || path_exists(text))
        return source_parse(text, NULL, arena, source);
    ProblemTree tree = {.arena = arena, .root = json_parse(text, strlen(text), "DATA", arena)};
    return tree.root &&
           (data_source_read(&tree, tree.root, source) || fail_at(arena->error, "DATA"));
}
