#include "model/series.h"

#include "base/random.h"
#include "model/form.h"

#include <string.h>

typedef struct Entry Entry;
struct Entry {
    const void *client;
    uint64_t signature;
    Arena arena;
    Memo memo;
    Entry *next;
};

struct Series {
    Arena arena; /* of the entries */
    Entry *entries;
};

static void release(void *resource) {
    Series *series = resource;
    for (Entry *e = series->entries; e; e = e->next)
        arena_free(&e->arena);
    arena_free(&series->arena);
}

Series *series_create(Arena *arena) {
    Series *series = ARENA_NEW(arena, Series, 1);
    if (series)
        series->arena = arena_create(arena->error);
    return series && arena_defer(arena, release, series) ? series : NULL;
}

static uint64_t mix(uint64_t signature, uint64_t bits) {
    return random_bits(&(Random){signature ^ bits});
}

/* Operators are known by what they do to one fixed random vector. */
static bool sign(const Form *form, Arena *scratch, uint64_t *signature) {
    Packed x;
    if (!packed_create(form, scratch, &x))
        return false;
    Random random = {0};
    for (Index k = 0; k < x.size; k++)
        x.all[k] = random_uniform(&random);
    *signature = (uint64_t)x.size;
    for (const Atom *a = form->atoms; a < form->atoms + form->atom_count; a++) {
        *signature = mix(*signature, 4U * a->dropped + 2U * a->implied + a->traits.origin);
        if (a->dropped)
            continue;
        double *image = arena_doubles(scratch, a->size);
        if (!image)
            return false;
        linear_map_apply(a->map, x.of, image);
        for (Index k = 0; k < a->size; k++) {
            uint64_t bits;
            memcpy(&bits, &image[k], sizeof bits);
            *signature = mix(*signature, bits);
        }
        arena_release(scratch, image);
    }
    return true;
}

static Entry *find_entry(Series *series, const void *client) {
    Entry *e = series->entries;
    while (e && e->client != client)
        e = e->next;
    if (!e && (e = ARENA_NEW(&series->arena, Entry, 1))) {
        *e = (Entry){
            client, 0, arena_create(series->arena.error), {&e->arena, NULL}, series->entries};
        series->entries = e;
    }
    return e;
}

Memo *series_memo(Series *series, const void *client, const Form *form) {
    Arena *arena = form->context->workspace.arena;
    if (!series) {
        Memo *memo = ARENA_NEW(arena, Memo, 1);
        if (memo)
            memo->arena = arena;
        return memo;
    }
    Arena scratch = arena_create(arena->error);
    uint64_t signature = 0;
    Entry *e = sign(form, &scratch, &signature) ? find_entry(series, client) : NULL;
    arena_free(&scratch);
    arena->exhausted |= !e;
    if (e && (e->signature != signature || e->arena.exhausted)) {
        arena_free(&e->arena);
        e->memo.kept = NULL;
        e->signature = signature;
    }
    return e ? &e->memo : NULL;
}
