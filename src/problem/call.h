/* An operator, a function or a set with the values of its keys, from the tree or from a formula. */
#ifndef FALC_PROBLEM_CALL_H
#define FALC_PROBLEM_CALL_H

#include "problem/data.h"

enum { MAX_CALL_DATA = 3 }; /* a box has minus, lower and upper */

typedef struct {
    const Choice *choice;
    const ProblemTree *tree; /* that holds `keys`, and so locates their errors */
    const cJSON *keys;       /* checked */
    struct {
        const char *key;
        const Matrix *matrix;
    } data[MAX_CALL_DATA];
    Index data_count;
} Call;

static inline bool key_takes_data(const Key *key) {
    return key->check == check_data || key->check == check_number_or_data;
}

DataRole key_role(const char *key);

static inline void call_add_data(Call *call, const char *key, const Matrix *matrix) {
    call->data[call->data_count].key = key;
    call->data[call->data_count++].matrix = matrix;
}

/* NULL if the call has no such key. */
const Matrix *call_data(const Call *call, const char *key);

/* The choice that a node of the tree names under `tag`, and the data of that choice's keys. */
bool call_read(Builder *builder, const cJSON *node, const char *tag, const Choice *choices,
               Call *call);

/* Refuses text that stands for a file that does not exist, but names a variable or a key of `data`.
 * Accepts NULL. */
bool check_not_a_name(const Builder *builder, const cJSON *node);

#endif
