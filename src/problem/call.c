#include "problem/call.h"

#include <string.h>
#include <unistd.h>

DataRole key_role(const char *key) {
    static const struct {
        const char *key;
        DataRole role;
    } ROLES[] = {{"mask", DATA_MARKS},
                 {"indices", DATA_MARKS},
                 {"labels", DATA_MARKS},
                 {"lower", DATA_BOUND},
                 {"upper", DATA_BOUND}};
    for (Index k = 0; k < COUNT_OF(ROLES); k++)
        if (strcmp(ROLES[k].key, key) == 0)
            return ROLES[k].role;
    return DATA_PLAIN;
}

const Matrix *call_data(const Call *call, const char *key) {
    for (Index k = 0; k < call->data_count; k++)
        if (strcmp(call->data[k].key, key) == 0)
            return call->data[k].matrix;
    return NULL;
}

bool check_not_a_name(const Builder *builder, const cJSON *node) {
    const char *name = cJSON_GetStringValue(node);
    bool is_variable = json_member(json_member(builder->root, "variables"), name);
    if ((!is_variable && !json_member(json_member(builder->root, "data"), name)) ||
        access(data_file_of(builder->tree, node)->source.path, F_OK) == 0)
        return true;
    return refuse(builder->tree, node,
                  "takes a file or an array, but \"%s\" is %s; write a formula in place of the "
                  "object, such as \"l1(X - %s)\" or \"X == %s\"",
                  name, is_variable ? "a variable" : "a key of data", name, name);
}

bool call_read(Builder *builder, const cJSON *node, const char *tag, const Choice *choices,
               Call *call) {
    *call = (Call){choice_find(choices, json_member(node, tag)->valuestring), builder->tree, node};
    for (const Key *key = call->choice->keys; key && key->name; key++) {
        const Matrix *matrix;
        if (!key_takes_data(key))
            continue;
        if (!check_not_a_name(builder, json_member(node, key->name)) ||
            !data_read(builder, node, key->name, key_role(key->name), &matrix))
            return false;
        call_add_data(call, key->name, matrix);
    }
    return true;
}
