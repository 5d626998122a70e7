#include "cli/solve/job_list.h"

#include "cli/solve/find.h"
#include "io/folder.h"
#include "io/path.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *problem;
    Index order;
    const char *file; /* absolute, so that it is the same however the problem was reached */
    const char *stem; /* that without .json */
    const char *tail; /* the end of the stem that tells it from the other problems */
    const char *label;
} ListedProblem;

static const char *previous_component(const char *path, const char *end) {
    const char *slash = memrchr(path, '/', (size_t)index_max(end - path - 1, 0));
    return slash ? slash + 1 : path;
}

static bool entry_create(const char *problem, Index order, Arena *arena, ListedProblem *entry) {
    const char *path = strcmp(problem, "-") == 0 ? "stdin" : problem;
    const char *folder = path_folder(path, arena);
    char real[PATH_MAX];
    if (folder && realpath(folder, real))
        folder = real;
    *entry = (ListedProblem){.problem = problem, .order = order};
    if (!folder || !(entry->file = path_join(folder, path_name(path), arena)) ||
        !(entry->stem = path_without_extension(entry->file, ".json", arena)))
        return false;
    entry->tail = entry->label = path_name(entry->stem);
    return true;
}

static int by_order(const void *a, const void *b) {
    Index first = ((const ListedProblem *)a)->order, second = ((const ListedProblem *)b)->order;
    return (first > second) - (first < second);
}

static int by_stem(const void *a, const void *b) {
    int sign = strcmp(((const ListedProblem *)a)->stem, ((const ListedProblem *)b)->stem);
    return sign ? sign : by_order(a, b);
}

static int by_label(const void *a, const void *b) {
    return strcmp(((const ListedProblem *)a)->label, ((const ListedProblem *)b)->label);
}

static int by_label_and_tail(const void *a, const void *b) {
    int sign = by_label(a, b);
    return sign ? sign : strcmp(((const ListedProblem *)a)->tail, ((const ListedProblem *)b)->tail);
}

static bool refuse_pair(const ListedProblem *a, const ListedProblem *b, Error *error) {
    return fail_input(error, "%s and %s would share a result folder; rename one", a->problem,
                      b->problem);
}

/* A file that was named twice is solved once. */
static bool drop_repeats(ListedProblem *entries, Index *count, Error *error) {
    qsort(entries, (size_t)*count, sizeof *entries, by_stem);
    Index kept = 1;
    for (Index i = 1; i < *count; i++) {
        const ListedProblem *last = &entries[kept - 1];
        if (strcmp(last->stem, entries[i].stem) != 0)
            entries[kept++] = entries[i];
        else if (strcmp(last->file, entries[i].file) != 0)
            return refuse_pair(last, &entries[i], error);
    }
    *count = kept;
    return true;
}

static bool lengthen_label(ListedProblem *entry, Arena *arena) {
    entry->tail = previous_component(entry->stem, entry->tail);
    char *label = arena_format(arena, "%s", entry->tail);
    for (char *slash = label; slash && (slash = strchr(slash, '/'));)
        *slash = '-';
    entry->label = label;
    return label != NULL;
}

/* Namesakes take on the names of their folders until they differ: a-problem and b-problem. */
static bool make_labels_unique(ListedProblem *entries, Index count, Arena *arena) {
    for (bool clash = true; clash;) {
        qsort(entries, (size_t)count, sizeof *entries, by_label_and_tail);
        clash = false;
        for (Index first = 0, end = 1; first < count; first = end++) {
            while (end < count && by_label(&entries[first], &entries[end]) == 0)
                end++;
            bool usable = entries[first].label[strspn(entries[first].label, ".")] != '\0';
            if (end - first == 1 && usable)
                continue;
            if (entries[first].tail == entries[first].stem)
                return refuse_pair(&entries[first], &entries[end - 1], arena->error);
            /* a-p and a/p would clash at every length, so the first stays as it is. */
            bool stays = usable && strcmp(entries[first].tail, entries[first + 1].tail) != 0;
            for (Index i = first + stays; i < end; i++)
                if (!lengthen_label(&entries[i], arena))
                    return false;
            clash = true;
        }
    }
    return true;
}

/* --start names one result for all, or the -o of an earlier batch, which may lack some. */
static const char *start_of(const char *start, const ListedProblem *entry, Arena *arena) {
    if (!start || !path_is_folder(start) || folder_is_result(start))
        return start;
    const char *own = path_join(start, entry->label, arena);
    return own && path_is_folder(own) ? own : NULL;
}

static Job job_of(const Request *request, const ListedProblem *entry, Arena *arena) {
    const char *output = strcmp(entry->problem, "-") == 0 ? "stdin.out" : NULL;
    return (Job){.problem = entry->problem,
                 .output =
                     request->output ? path_join(request->output, entry->label, arena) : output,
                 .start = start_of(request->start, entry, arena)};
}

bool job_list_create(const Request *request, char *const *operands, Index count, Arena *arena,
                     JobList *list) {
    Strings paths;
    if (!find_problems(operands, count, arena, &paths))
        return false;
    if (request->shard_count)
        sort_paths(paths);
    Index total = paths.count;
    ListedProblem *entries = ARENA_NEW(arena, ListedProblem, total);
    *list = (JobList){.jobs = ARENA_NEW(arena, Job, total)};
    for (Index i = 0; i < total; i++)
        if (arena->exhausted || !entry_create(paths.items[i], i, arena, &entries[i]))
            return false;
    if (!drop_repeats(entries, &total, arena->error) || !make_labels_unique(entries, total, arena))
        return false;

    qsort(entries, (size_t)total, sizeof *entries, by_order);
    for (Index i = 0; i < total; i++)
        if (!request->shard_count || i % request->shard_count == request->shard)
            list->jobs[list->count++] = job_of(request, &entries[i], arena);
    return !arena->exhausted;
}
