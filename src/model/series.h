/* What the solves of a sweep or a path keep for one another. Their models differ in weights, radii
 * and offsets, so the norms and factorisations of their operators are worked out once. */
#ifndef FALC_MODEL_SERIES_H
#define FALC_MODEL_SERIES_H

#include "base/arena.h"

typedef struct Form Form;
typedef struct Series Series;

/* It lives as long as the arena. */
Series *series_create(Arena *arena);

/* What one client keeps, and the arena to keep it in. It must not point into a model. */
typedef struct {
    Arena *arena;
    void *kept; /* NULL at first */
} Memo;

/* The memo of `client`, which is any address of the caller's own. It is emptied if the compiled
 * form has other operators than the last, which costs a product with each to find out. Without a
 * series the memo is new, and lives in the form's arena. NULL if memory ran out. */
Memo *series_memo(Series *series, const void *client, const Form *form);

#endif
