#include "problem/formula/scope.h"

#include <string.h>

bool scope_create(Builder *builder, Scope *scope) {
    const cJSON *data = json_member(builder->root, "data");
    *scope =
        (Scope){builder, data, ARENA_NEW(builder->arena, const Matrix *, cJSON_GetArraySize(data))};
    return scope->matrices != NULL;
}

bool scope_warn_of_unused(const Scope *scope) {
    Index k = 0;
    const cJSON *key;
    cJSON_ArrayForEach (key, scope->data)
        if (!scope->matrices[k++] &&
            !warnings_add(&scope->builder->problem->warnings,
                          "data.%s is in no formula, so it has no effect", key->string))
            return false;
    return true;
}

const Expr *scope_find_variable(const Scope *scope, const char *name) {
    const Model *model = &scope->builder->problem->model;
    for (Index j = 0; j < model->variable_count; j++)
        if (strcmp(model->variables[j].name, name) == 0)
            return scope->builder->variables[j];
    return NULL;
}

static bool refuse_unknown_name(const Scope *scope, const char *name, Error *error) {
    Speller speller = {.typed = name};
    const cJSON *key;
    cJSON_ArrayForEach (key, json_member(scope->builder->root, "variables"))
        speller_offer(&speller, key->string);
    cJSON_ArrayForEach (key, scope->data)
        speller_offer(&speller, key->string);
    return fail_input(error, "%s is neither a variable nor a key of \"data\"; %s", name,
                      speller_advice(&speller).text);
}

bool scope_look_up(const Scope *scope, const char *name, Affine *value) {
    *value = (Affine){.linear = scope_find_variable(scope, name), .gain = 1, .factor = 1};
    if (value->linear)
        return true;
    const Matrix **matrix = scope->matrices;
    const cJSON *key = scope->data ? scope->data->child : NULL;
    for (; key && strcmp(key->string, name) != 0; key = key->next)
        matrix++;
    if (!key)
        return refuse_unknown_name(scope, name, scope->builder->arena->error);
    if (!*matrix && !data_read(scope->builder, scope->data, name, DATA_ANY, matrix))
        return false;
    value->constant = *matrix;
    value->name = key->string;
    return true;
}
