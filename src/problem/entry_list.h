/* Triplets as a list: entries of another matrix, by their ids and in the order of the file. */
#ifndef FALC_PROBLEM_ENTRY_LIST_H
#define FALC_PROBLEM_ENTRY_LIST_H

#include "io/labels.h"
#include "io/selection.h"
#include "problem/builder.h"

typedef struct {
    Index count;
    const Index *rows, *columns; /* from 0; NONE for an id that the other matrix lacks */
    Matrix values;               /* a column; 0 x 0 if the file gives none */
    const Labels *ids;           /* both ids of each entry */
} EntryList;

/* Whether checked data, or NULL, is given as triplets. */
bool data_is_triplets(const cJSON *node);

/* places[k] is where the id k lies along an axis of `side` places, or NONE. Of equal names, the
 * first counts. */
bool labels_locate(const Labels *ids, const Labels *axis, Index side, Arena *scratch,
                   Index *places);

/* Where the user has not listed the columns, their names tell: film,user serves for user,film. */
bool ids_are_transposed(const DataSelection *selection, Legend ids, Legend wanted);

/* Reads the triplets under a key of the problem, and finds their ids among the labels of a matrix.
 * Along an axis without names, an id is a number from 1. */
bool entry_list_read(Builder *builder, const char *key, Shape shape, Legend legend,
                     EntryList *list);

#endif
