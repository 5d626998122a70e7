#include "io/select/picks.h"

#include "io/dictionary.h"
#include "io/number.h"
#include "io/text.h"

#include <stdio.h>

enum { MAX_LISTED = 8, AMBIGUOUS = -2 };

typedef struct {
    PickAxis axis;
    Arena *scratch;
    Dictionary names;
    Index *places; /* by a name's code; made when a name is first sought */
} Finder;

typedef struct {
    Index first, last, step;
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
    PickAxis axis = finder->axis;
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

/* 7, 1:64 or 1:5:157 */
static bool parse_numbers(const char *text, Range *numbers) {
    Index parts[3], count = 0;
    const char *end = scan_number(text, &parts[count++]);
    while (end && *end == ':' && count < COUNT_OF(parts))
        end = scan_number(end + 1, &parts[count++]);
    if (end && !*end)
        *numbers = (Range){parts[0], parts[count - 1], count == 3 ? parts[1] : 1};
    return end && !*end;
}

static bool find_name(const Finder *finder, const char *name, Index *place) {
    *place = place_of_name(finder, name);
    if (*place == AMBIGUOUS)
        return fail_input(finder->scratch->error, "several %ss are named '%s'; give a number",
                          finder->axis.noun, text_excerpt_of(name).text);
    return *place != NONE || refuse_name(finder, name);
}

/* A range's ends as names, and its step. */
typedef struct {
    const char *first, *last;
    Index step;
} Ends;

static Ends split_range(const Finder *finder, const char *text) {
    const char *colon = strchr(text, ':');
    if (!colon || place_of_name(finder, text) != NONE)
        return (Ends){text, text, 1};
    Ends ends = {arena_format(finder->scratch, "%.*s", (int)(colon - text), text), colon + 1, 1};
    Index step;
    const char *after_step = scan_number(ends.last, &step);
    if (after_step && *after_step == ':' && place_of_name(finder, ends.last) == NONE)
        ends = (Ends){ends.first, after_step + 1, step};
    return ends;
}

/* For numbers that are names too. They go by name, unless the range would then run backwards. */
static bool settle_rivals(Finder *finder, const char *text, Range numbers, Range *named) {
    PickAxis axis = finder->axis;
    Range placed = {axis.unnumbered + numbers.first - 1,
                    axis.unnumbered + index_min(numbers.last, axis.count + 1) - 1, numbers.step};
    if (numbers.first < 1 || numbers.first > numbers.last || placed.last >= axis.count ||
        (placed.first == named->first && placed.last == named->last))
        return true;
    if (named->first <= named->last)
        return reader_warn(
            axis.reader, "'%s' takes the %ss of those names; to take them by position, write '0%s'",
            text, axis.noun, text);
    *named = placed;
    return reader_warn(axis.reader,
                       "'%s' takes %ss by position, since by name it would run "
                       "backwards; write '0%s' to end this warning",
                       text, axis.noun, text);
}

static bool find_text(Finder *finder, const char *text, Range *range) {
    Ends ends = index_names(finder) ? split_range(finder, text) : (Ends){0};
    if (!ends.first)
        return false;
    Range numbers;
    bool is_range = ends.first != text, are_numbers = parse_numbers(text, &numbers);
    bool are_names =
        is_range ? place_of_name(finder, ends.first) >= 0 && place_of_name(finder, ends.last) >= 0
                 : place_of_name(finder, text) != NONE;
    range->step = ends.step;
    if (are_numbers && !are_names)
        return find_number(finder, numbers.first, &range->first) &&
               find_number(finder, numbers.last, &range->last);
    return find_name(finder, ends.first, &range->first) &&
           find_name(finder, ends.last, &range->last) &&
           (!are_numbers || !is_range || settle_rivals(finder, text, numbers, range));
}

static bool find_range(Finder *finder, Pick pick, Range *range) {
    Error *error = finder->scratch->error;
    range->step = 1;
    if (!pick.text)
        return find_number(finder, pick.number, &range->first) &&
               find_number(finder, pick.number, &range->last);
    if (!find_text(finder, pick.text, range))
        return false;
    if (range->step < 1 || range->step > MAX_DIMENSION)
        return fail_input(error, "the step of '%s' must be from 1 to %" PRI_INDEX,
                          text_excerpt_of(pick.text).text, MAX_DIMENSION);
    return range->first <= range->last ||
           fail_input(error, "'%s' runs backwards; put the earlier %s first",
                      text_excerpt_of(pick.text).text, finder->axis.noun);
}

static bool resolve(Finder *finder, Picks picks, Arena *arena, Places *places) {
    Range *ranges = ARENA_NEW(finder->scratch, Range, picks.count);
    Index count = 0;
    for (Index k = 0; ranges && k < picks.count; k++) {
        if (!find_range(finder, picks.items[k], &ranges[k]))
            return false;
        count += (ranges[k].last - ranges[k].first) / ranges[k].step + 1;
        if (count > MAX_DIMENSION)
            return fail_input(arena->error, "too large: the limit is %" PRI_INDEX " %ss",
                              MAX_DIMENSION, finder->axis.noun);
    }
    *places = (Places){ranges ? ARENA_NEW(arena, Index, count) : NULL, 0};
    for (Index k = 0; places->at && k < picks.count; k++)
        for (Index at = ranges[k].first; at <= ranges[k].last; at += ranges[k].step)
            places->at[places->count++] = at;
    return places->at != NULL;
}

bool picks_resolve(Picks picks, const char *key, PickAxis axis, Arena *arena, Places *places) {
    Arena scratch = arena_create(arena->error);
    Finder finder = {.axis = axis, .scratch = &scratch, .names.pool.arena = &scratch};
    bool ok = resolve(&finder, picks, arena, places);
    arena_free(&scratch);
    return ok || (key && fail_at(arena->error, "\"%s\"", key));
}

bool *picks_mark(Picks picks, const char *key, PickAxis axis, Arena *arena) {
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
