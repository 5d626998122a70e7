#include "io/dictionary.h"

#include "io/hash.h"
#include "io/number.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { POOL_BYTES = 1 << 14, FIRST_SLOTS = 64, PREFIX_BYTES = sizeof(uint64_t) };

/* Most ids are short enough to be told apart by their prefix, without a visit to their text. */
typedef struct WordSlot {
    uint64_t prefix; /* the word's first bytes, padded with zeros */
    uint32_t hash;
    uint32_t entry; /* its code + 1, or 0 in a free slot */
} WordSlot;

char *pool_copy(WordPool *pool, const char *text, size_t length) {
    if (length >= pool->room) {
        size_t room = length + POOL_BYTES;
        char *block = ARENA_NEW(pool->arena, char, (Index)room);
        if (!block)
            return NULL;
        *pool = (WordPool){pool->arena, block, room};
    }
    char *copy = memcpy(pool->free, text, length);
    pool->free += length + 1;
    pool->room -= length + 1;
    return copy;
}

static WordSlot slot_of(const char *text, size_t length) {
    WordSlot slot = {.hash = (uint32_t)hash_bytes(0, text, length)};
    for (size_t i = 0; i < length && i < PREFIX_BYTES; i++)
        slot.prefix |= (uint64_t)(unsigned char)text[i] << 8 * i;
    return slot;
}

/* The slot that holds the word, or else the free one where it belongs. */
static WordSlot *probe(const Dictionary *dictionary, WordSlot wanted, const char *text,
                       size_t length) {
    for (Index at = wanted.hash;; at++) {
        WordSlot *slot = &dictionary->slots[at & (dictionary->slot_count - 1)];
        if (!slot->entry)
            return slot;
        if (slot->hash != wanted.hash || slot->prefix != wanted.prefix)
            continue;
        if (length < PREFIX_BYTES)
            return slot;
        const char *word = dictionary->words[slot->entry - 1];
        if (strncmp(word, text, length) == 0 && !word[length])
            return slot;
    }
}

static bool grow(Dictionary *dictionary) {
    Arena *arena = dictionary->pool.arena;
    if (dictionary->count >= MAX_DIMENSION)
        return fail_input(arena->error, "too large: the limit is %" PRI_INDEX " distinct names",
                          MAX_DIMENSION);
    Index size = index_max(2 * dictionary->slot_count, FIRST_SLOTS);
    WordSlot *slots = ARENA_NEW(arena, WordSlot, size);
    const char **words =
        slots ? arena_resize(arena, dictionary->words, size / 2, sizeof *words) : NULL;
    if (!words)
        return false;
    for (Index k = 0; k < dictionary->slot_count; k++) {
        WordSlot slot = dictionary->slots[k];
        if (!slot.entry)
            continue;
        Index at = slot.hash;
        while (slots[at & (size - 1)].entry)
            at++;
        slots[at & (size - 1)] = slot;
    }
    arena_release(arena, dictionary->slots);
    *dictionary = (Dictionary){dictionary->pool, words, dictionary->count, slots, size};
    return true;
}

Index dictionary_add(Dictionary *dictionary, const char *text, size_t length) {
    if (2 * dictionary->count == dictionary->slot_count && !grow(dictionary))
        return NONE;
    WordSlot wanted = slot_of(text, length), *slot = probe(dictionary, wanted, text, length);
    if (!slot->entry) {
        if (!(dictionary->words[dictionary->count] = pool_copy(&dictionary->pool, text, length)))
            return NONE;
        *slot = wanted;
        slot->entry = (uint32_t)++dictionary->count;
    }
    return (Index)slot->entry - 1;
}

void dictionary_expect(const Dictionary *dictionary, const char *text, size_t length) {
    if (dictionary->slots)
        __builtin_prefetch(
            &dictionary->slots[slot_of(text, length).hash & (dictionary->slot_count - 1)]);
}

Index dictionary_find(const Dictionary *dictionary, const char *word) {
    size_t length = strlen(word);
    if (dictionary->count == 0)
        return NONE;
    return (Index)probe(dictionary, slot_of(word, length), word, length)->entry - 1;
}

typedef struct {
    const char *word;
    double value; /* infinite unless it is a number */
    Index code;
} SortedWord;

static int by_bytes(const void *a, const void *b) {
    return strcmp(((const SortedWord *)a)->word, ((const SortedWord *)b)->word);
}

static int as_people_do(const void *a, const void *b) {
    const SortedWord *x = a, *y = b;
    return x->value != y->value ? (x->value < y->value ? -1 : 1) : strverscmp(x->word, y->word);
}

Labels *dictionary_sort(Dictionary *dictionary, WordOrder order, const Index **places) {
    Arena *arena = dictionary->pool.arena;
    Index count = dictionary->count;
    arena_release(arena, dictionary->slots);
    dictionary->slots = NULL;
    SortedWord *ranked = ARENA_NEW(arena, SortedWord, count);
    Index *place_of = ARENA_NEW(arena, Index, count);
    Labels *labels = labels_create(count, NULL, arena);
    if (!ranked || !place_of || !labels)
        return NULL;
    for (Index code = 0; code < count; code++) {
        double value;
        const char *word = dictionary->words[code], *end = number_scan(word, '.', &value);
        ranked[code] = (SortedWord){word, end && !*end && !isnan(value) ? value : INFINITY, code};
    }
    qsort(ranked, (size_t)count, sizeof *ranked, order == ORDER_OF_BYTES ? by_bytes : as_people_do);
    for (Index k = 0; k < count; k++) {
        labels->names[k] = ranked[k].word;
        place_of[ranked[k].code] = k;
    }
    arena_release(arena, ranked);
    *places = place_of;
    return labels;
}
