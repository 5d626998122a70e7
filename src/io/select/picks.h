/* From the names, numbers and ranges that a user gives to places along an axis. */
#ifndef FALC_IO_SELECT_PICKS_H
#define FALC_IO_SELECT_PICKS_H

#include "io/read/reader.h"

typedef struct {
    Reader *reader;   /* for warnings */
    const char *noun; /* "row" or "column" */
    Index count;
    const Labels *labels;
    Index unnumbered; /* the labels at its start, which only a name can pick */
} PickAxis;

/* Counted from 0. */
typedef struct {
    Index *at;
    Index count;
} Places;

/* In the order of the picks. An error starts with `key`, unless that is NULL. */
bool picks_resolve(Picks picks, const char *key, PickAxis axis, Arena *arena, Places *places);

/* For each place along the axis, whether it is picked. NULL on failure. */
bool *picks_mark(Picks picks, const char *key, PickAxis axis, Arena *arena);

/* The largest number among picks that are all numbers or ranges of them; else NONE. */
Index picks_last_number(Picks picks);

#endif
