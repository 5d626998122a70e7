#include "io/select/picks.h"

#include "io/dictionary.h"
#include "io/number.h"
#include "io/text.h"

#include <stdio.h>

enum { MAX_LISTED = 8, AMBIGUOUS = -2 };

typedef struct {
    Axis axis;
    Arena *scratch;
    Dictionary names;
    Index *places; /* by a name's code; made when a name is first sought */
} Finder;

typedef struct {
    Index first, last;
} Range;

static bool index_names(Finder *finder) {
    const Labels *labels = finder->axis.labels;
    if (finder->places || !labels)
        return true;
    if (!(finder->places = ARENA_NEW(finder->scratch, Index, labels->count)))
        return false;
    for (Index at = 0; at < labels->count; at++) {
        Index known = finder->names.count;
        Index code = dictionary_add(&finder->names, labels->names[at], strlen(labels->names[at]));
        if (code == NONE)
            return false;
        finder->places[code] = code == known ? at : AMBIGUOUS;
    }
    return true;
}

static Index place_of_name(const Finder *finder, const char *name) {
    Index code = dictionary_find(&finder->names, name);
    return code == NONE || !finder->places ? NONE : finder->places[code];
}

static bool refuse_name(const Finder *finder, const char *name) {
    Error *error = finder->scratch->error;
    const Labels *labels = finder->axis.labels;
    const char *noun = finder->axis.noun;
    if (!labels)
        return fail_input(error,
                          "the %ss have no names, so none is '%s'; give numbers from 1, or for a "
                          "table, set \"%s\": true",
                          noun, text_excerpt_of(name).text, *noun == 'r' ? "index" : "header");
    char listed[MAX_LISTED * (sizeof(Excerpt) + 2)] = "", *end = listed;
    for (Index at = 0; at < labels->count; at++)
        if (strcasecmp(labels->names[at], name) == 0)
            return fail_input(error, "no %s is named '%s'; did you mean '%s'?", noun,
                              text_excerpt_of(name).text, text_excerpt_of(labels->names[at]).text);
        else if (at < MAX_LISTED && *labels->names[at])
            end = stpcpy(stpcpy(end, end > listed ? ", " : ""),
                         text_excerpt_of(labels->names[at]).text);
    return fail_input(error, "no %s is named '%s'; the names are %s%s", noun,
                      text_excerpt_of(name).text, listed,
                      labels->count > MAX_LISTED ? ", ..." : "");
}

static bool find_number(Finder *finder, Index number, Index *place) {
    Axis axis = finder->axis;
    Index count = axis.count - axis.unnumbered;
    if (number >= 1 && number <= count) {
        *place = axis.unnumbered + number - 1;
        return true;
    }
    bool is_name =
        index_names(finder) && place_of_name(finder, number_text((double)number).text) != NONE;
    return fail_input(finder->scratch->error,
                      "there is no %s %" PRI_INDEX "; they count from 1 to %" PRI_INDEX "%s",
                      axis.noun, number, count, is_name ? ", and a name stands in quotes" : "");
}

/* The end of a number with blanks around it, or NULL. */
static const char *scan_number(const char *text, Index *number) {
    const char *end = number_scan_natural(text_skip_blanks(text), number);
    return end ? text_skip_blanks(end) : NULL;
}

/* 7, or 1:64 */
static bool parse_numbers(const char *text, Range *numbers) {
    const char *end = scan_number(text, &numbers->first);
    numbers->last = numbers->first;
    if (end && *end == ':')
        end = scan_number(end + 1, &numbers->last);
    return end && !*end;
}

static bool find_name(const Finder *finder, const char *name, Index *place) {
    *place = place_of_name(finder, name);
    if (*place == AMBIGUOUS)
        return fail_input(finder->scratch->error, "several %ss are named '%s'; give a number",
                          finder->axis.noun, text_excerpt_of(name).text);
    return *place != NONE || refuse_name(finder, name);
}

static bool find_text(Finder *finder, const char *text, Range *range) {
    if (!index_names(finder))
        return false;
    Range numbers;
    bool is_name = place_of_name(finder, text) != NONE;
    if (!is_name && parse_numbers(text, &numbers))
        return find_number(finder, numbers.first, &range->first) &&
               find_number(finder, numbers.last, &range->last);
    const char *colon = is_name ? NULL : strchr(text, ':');
    const char *first =
        colon ? arena_format(finder->scratch, "%.*s", (int)(colon - text), text) : text;
    return first && find_name(finder, first, &range->first) &&
           find_name(finder, colon ? colon + 1 : text, &range->last);
}

static bool find_range(Finder *finder, Pick pick, Range *range) {
    if (!pick.text)
        return find_number(finder, pick.number, &range->first) &&
               find_number(finder, pick.number, &range->last);
    return find_text(finder, pick.text, range) &&
           (range->first <= range->last ||
            fail_input(finder->scratch->error, "'%s' runs backwards; put the earlier %s first",
                       text_excerpt_of(pick.text).text, finder->axis.noun));
}

static bool resolve(Finder *finder, Picks picks, Arena *arena, Places *places) {
    Range *ranges = ARENA_NEW(finder->scratch, Range, picks.count);
    Index count = 0;
    for (Index k = 0; ranges && k < picks.count; k++) {
        if (!find_range(finder, picks.items[k], &ranges[k]))
            return false;
        count += ranges[k].last - ranges[k].first + 1;
        if (count > MAX_DIMENSION)
            return fail_input(arena->error, "too large: the limit is %" PRI_INDEX " %ss",
                              MAX_DIMENSION, finder->axis.noun);
    }
    *places = (Places){ranges ? ARENA_NEW(arena, Index, count) : NULL, 0};
    for (Index k = 0; places->at && k < picks.count; k++)
        for (Index at = ranges[k].first; at <= ranges[k].last; at++)
            places->at[places->count++] = at;
    return places->at != NULL;
}

bool picks_resolve(Picks picks, const char *key, Axis axis, Arena *arena, Places *places) {
    Arena scratch = arena_create(arena->error);
    Finder finder = {.axis = axis, .scratch = &scratch, .names.pool.arena = &scratch};
    bool ok = resolve(&finder, picks, arena, places);
    arena_free(&scratch);
    return ok || (key && fail_at(arena->error, "\"%s\"", key));
}

bool *picks_mark(Picks picks, const char *key, Axis axis, Arena *arena) {
    Places places;
    bool *marked =
        picks_resolve(picks, key, axis, arena, &places) ? ARENA_NEW(arena, bool, axis.count) : NULL;
    for (Index k = 0; marked && k < places.count; k++)
        marked[places.at[k]] = true;
    return marked;
}

Index picks_last_number(Picks picks) {
    Index last = 0;
    for (Index k = 0; k < picks.count; k++) {
        Range numbers = {.last = picks.items[k].number};
        if (picks.items[k].text && !parse_numbers(picks.items[k].text, &numbers))
            return NONE;
        last = index_max(last, numbers.last);
    }
    return last;
}
