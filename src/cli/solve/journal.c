#include "cli/solve/journal.h"

#include "cli/result.h"
#include "io/path.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

enum { USUAL_LINE = 2048 };

/* With its newline; "" at the end of the file. By pread, since workers share the descriptor. */
static const char *read_line(const Journal *journal, Index offset, Arena *arena, Index *length) {
    char *line = NULL;
    for (Index room = USUAL_LINE; (line = arena_resize(arena, line, room, 1)); room *= 2) {
        ssize_t size = pread(journal->file, line, (size_t)room, offset);
        if (size < 0) {
            error_set(arena->error, ERROR_SYSTEM, "%s: cannot read: %s", journal->path,
                      strerror(errno));
            return NULL;
        }
        const char *end = memchr(line, '\n', (size_t)size);
        *length = end ? end + 1 - line : size;
        if (end || size < room)
            break;
    }
    return line;
}

cJSON *journal_read(const Journal *journal, Index step, Arena *arena) {
    Index place = journal->places[step], length;
    const char *line = place ? read_line(journal, place - 1, arena, &length) : NULL;
    return line ? json_parse(line, (size_t)length, journal->path, arena) : NULL;
}

void journal_copy(const Journal *journal, Index step, Arena *arena, FILE *out) {
    Index length;
    const char *line = read_line(journal, journal->places[step] - 1, arena, &length);
    if (line && length > 0) {
        fwrite(line, 1, (size_t)length - (line[length - 1] == '\n'), out);
        fputc('\n', out);
    }
}

/* A line that is no JSON leaves an input error in `scratch`. */
static void note_line(Journal *journal, const char *fingerprint, Index offset, Arena *scratch,
                      Index *length) {
    const char *line = read_line(journal, offset, scratch, length);
    const cJSON *summary = line ? json_parse(line, (size_t)*length, journal->path, scratch) : NULL;
    Index step = summary_step(summary, journal->count);
    if (step == NONE || strcmp(json_string(summary, "fingerprint"), fingerprint) != 0)
        return;
    bool is_cut_short = summary_is_error(summary) || summary_status(summary) == STATUS_INTERRUPTED;
    if (!is_cut_short || !summary_is_proved(journal_read(journal, step, scratch)))
        journal->places[step] = offset + 1;
}

static void close_journal(void *journal) {
    close(((Journal *)journal)->file);
}

Journal *journal_open(const char *folder, const char *fingerprint, Index count, Arena *arena) {
    Journal *journal = ARENA_NEW(arena, Journal, 1);
    const char *path = path_join(folder, JOURNAL_FILE, arena);
    Index *places = ARENA_NEW(arena, Index, count);
    if (!journal || !path || !places)
        return NULL;
    *journal = (Journal){open(path, O_RDONLY | O_CLOEXEC), path, places, count};
    if (journal->file < 0) {
        error_set(arena->error, ERROR_SYSTEM, "%s: cannot read: %s", path, strerror(errno));
        return NULL;
    }
    if (!arena_defer(arena, close_journal, journal))
        return NULL;
    for (Index offset = 0, length = 1; length > 0; offset += length) {
        Error error = {0};
        Arena scratch = arena_create(&error);
        note_line(journal, fingerprint, offset, &scratch, &length);
        arena_free(&scratch);
        if (error.kind == ERROR_SYSTEM) {
            error_set(arena->error, error.kind, "%s", error.message);
            return NULL;
        }
    }
    return journal;
}
