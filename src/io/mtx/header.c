#include "io/mtx/body.h"
#include "io/mtx/mtx.h"
#include "io/number.h"

enum { OBJECT, LAYOUT, FIELD, SYMMETRY, BANNER_WORDS };
enum { VECTOR = 1, COORDINATE = 1, INTEGER = 1, PATTERN, COMPLEX, SKEW = 2, HERMITIAN };

/* The words that may stand at each place of the banner. The constants above index them. */
static const struct {
    const char *words[8], *advice;
} BANNER[BANNER_WORDS] = {
    [OBJECT] = {{"matrix", "vector"}, "matrix or vector"},
    [LAYOUT] = {{"array", "coordinate"}, "array or coordinate"},
    [FIELD] = {{"real", "integer", "pattern", "complex", "double", "unsigned-integer"},
               "real, integer, complex or pattern"},
    [SYMMETRY] = {{"general", "symmetric", "skew-symmetric", "hermitian"},
                  "general, symmetric, skew-symmetric or hermitian"},
};

/* What follows %%MatrixMarket, or NULL. */
static const char *after_magic(Text text) {
    static const char magic[] = "MatrixMarket";
    const char *c = text.chars + strspn(text.chars, " \t\n");
    if (*c != '%')
        return NULL;
    c += strspn(c, "% \t");
    return strncasecmp(c, magic, sizeof magic - 1) == 0 ? c + sizeof magic - 1 : NULL;
}

static int find_word(const char *const *words, const char *word, size_t length) {
    for (int i = 0; words[i]; i++)
        if (strlen(words[i]) == length && strncasecmp(word, words[i], length) == 0)
            return i;
    return -1;
}

static bool parse_banner(Reader *reader, Body *body, int banner[BANNER_WORDS]) {
    const char *c = body->start;
    for (int place = 0; place < BANNER_WORDS; place++) {
        c = text_skip_blanks(c);
        size_t length = strcspn(c, " \t\n");
        banner[place] =
            place == SYMMETRY && !length ? 0 : find_word(BANNER[place].words, c, length);
        if (banner[place] < 0)
            return reader_fail_on_line(reader, body->text, c, "the banner has '%s'; write %s there",
                                       text_excerpt(c, c + length).text, BANNER[place].advice);
        c += length;
    }
    body->start = text_line_end(c);
    body->is_vector = banner[OBJECT] == VECTOR;
    body->is_pattern = banner[FIELD] == PATTERN;
    body->mirror = banner[SYMMETRY] == SKEW ? -1 : banner[SYMMETRY] != 0;
    body->hermitian = banner[SYMMETRY] == HERMITIAN;
    return !body->is_pattern || banner[LAYOUT] == COORDINATE ||
           reader_fail_on_line(reader, body->text, c,
                               "an array cannot be a pattern; write "
                               "coordinate or real");
}

static bool parse_sizes(Reader *reader, Body *body, ContentsEntry *entry) {
    const char *line = mtx_skip_gaps(body->start), *c = line;
    Axes *axes = &entry->axes;
    axes->count = body->is_vector ? 1 : 2;
    for (int i = 0; c && i < axes->count + entry->sparse; i++)
        c = number_scan_natural(text_skip_blanks(c),
                                i < axes->count ? &axes->sizes[i] : &body->listed);
    if (!c || !mtx_ends_line(c))
        return reader_fail_on_line(
            reader, body->text, line, "expected the sizes, as '%s%s', not '%s'",
            body->is_vector ? "length" : "rows columns", entry->sparse ? " entries" : "",
            text_excerpt(line, text_line_end(line)).text);
    body->start = c;
    return !body->mirror || (!body->is_vector && axes->sizes[0] == axes->sizes[1]) ||
           reader_fail_on_line(reader, body->text, line,
                               "only a square matrix has a symmetry; "
                               "write general in the banner");
}

bool mtx_detect(Text text) {
    return after_magic(text) != NULL;
}

bool mtx_scan(Reader *reader, Text text) {
    FileVariable *variable = reader_add(reader, "", 0);
    if (!variable)
        return false;
    Body body = {.text = text, .start = after_magic(text)};
    if (!body.start)
        return reader_fail(reader, "line 1: no MatrixMarket banner; start with a line such as "
                                   "'%%%%MatrixMarket matrix coordinate real general', or name a "
                                   "plain table .txt");
    int banner[BANNER_WORDS];
    if (!parse_banner(reader, &body, banner))
        return false;
    variable->entry.class_name = body.is_pattern            ? "pattern"
                                 : banner[FIELD] == INTEGER ? "integer"
                                                            : "double";
    variable->entry.sparse = banner[LAYOUT] == COORDINATE;
    variable->entry.complex = banner[FIELD] == COMPLEX;
    return parse_sizes(reader, &body, &variable->entry) &&
           reader_set_loader(reader, variable, mtx_load_body, &body, sizeof body);
}
