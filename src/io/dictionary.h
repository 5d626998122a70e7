/* Distinct words, each with a code: 0, 1, 2, ... in the order of their first appearance. */
#ifndef FALC_IO_DICTIONARY_H
#define FALC_IO_DICTIONARY_H

#include "io/labels.h"

/* Room for many short texts in few blocks of an arena. Starts with only `arena` set. */
typedef struct {
    Arena *arena;
    char *free;
    size_t room;
} WordPool;

/* A copy that ends in a NUL. */
char *pool_copy(WordPool *pool, const char *text, size_t length);

/* Starts with only `pool.arena` set. */
typedef struct {
    WordPool pool;
    const char **words; /* by code */
    Index count;
    struct WordSlot *slots; /* a hash table, at most half full */
    Index slot_count;
} Dictionary;

/* The code of a word, which is copied if it is new. NONE on failure. */
Index dictionary_add(Dictionary *dictionary, const char *text, size_t length);

/* Starts to fetch the memory that adding the word will need. */
void dictionary_expect(const Dictionary *dictionary, const char *text, size_t length);

/* NONE if it lacks the word. */
Index dictionary_find(const Dictionary *dictionary, const char *word);

typedef enum {
    ORDER_OF_BYTES,
    ORDER_OF_PEOPLE, /* numbers by their value and first, then u2 before u10 */
} WordOrder;

/* The words in order; (*places)[code] is where each stands. It ends adding and finding. */
Labels *dictionary_sort(Dictionary *dictionary, WordOrder order, const Index **places);

#endif
