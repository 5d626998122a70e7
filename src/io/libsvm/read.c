#include "io/libsvm/libsvm.h"

#include "io/number.h"
#include "io/read/entries.h"

enum { DETECTION_LINES = 64 };

typedef struct {
    Text text;
    Index samples, entries;
    Index least, most; /* of the indices */
} Outline;

static bool ends_line(const char *c) {
    return !*c || *c == '\n' || *c == '#';
}

static bool ends_word(const char *c) {
    return ends_line(c) || *c == ' ' || *c == '\t';
}

/* The first word of the next sample, or the end of the text. */
static const char *next_sample(const char *line) {
    while (*(line = text_skip_blanks(line)) && ends_line(line))
        line = text_next_line(line);
    return line;
}

/* These two return the next word, or NULL if this one is not theirs. */

/* With SVMlight's qid:N after it, which groups samples for ranking. */
static const char *scan_response(const char *c, double *response) {
    if (!(c = number_scan(c, '.', response)) || !ends_word(c))
        return NULL;
    c = text_skip_blanks(c);
    return strncmp(c, "qid:", 4) == 0 ? text_skip_blanks(c + strcspn(c, " \t\n")) : c;
}

static const char *scan_feature(const char *c, Index *index, double *value) {
    c = number_scan_natural(c, index);
    c = c && *c == ':' ? number_scan(c + 1, '.', value) : NULL;
    return c && ends_word(c) ? text_skip_blanks(c) : NULL;
}

/* In "5 12:30", a time of day follows a number. */
static bool could_be_time(const char *feature) {
    const char *minutes = strchr(feature, ':') + 1;
    return minutes - feature <= 3 && strspn(minutes, "0123456789") == 2 && *minutes < '6' &&
           ends_word(minutes + 2);
}

bool libsvm_detect(Text text) {
    const char *c = next_sample(text.chars);
    for (int line = 0; *c && line < DETECTION_LINES; line++, c = next_sample(text_next_line(c))) {
        Index index;
        double value;
        const char *first = scan_response(c, &value);
        if (first && ends_line(first))
            continue;
        const char *second = first ? scan_feature(first, &index, &value) : NULL;
        if (!second)
            return false;
        if (!could_be_time(first) ||
            (!ends_line(second) && scan_feature(second, &index, &value) && !could_be_time(second)))
            return true;
    }
    return false;
}

static bool refuse_word(Reader *reader, Text text, const char *word, const char *wanted) {
    return reader_fail_on_line(reader, text, word, "expected %s, not '%s'", wanted,
                               text_excerpt(word, word + strcspn(word, " \t\n")).text);
}

static bool outline_sample(Reader *reader, const char *word, Outline *outline) {
    double value;
    const char *c = scan_response(word, &value);
    if (!c)
        return refuse_word(reader, outline->text, word, "one number as the response");
    for (Index index; !ends_line(c); outline->entries++) {
        if (!(c = scan_feature(word = c, &index, &value)))
            return refuse_word(reader, outline->text, word, "index:value");
        outline->least = index_min(outline->least, index);
        outline->most = index_max(outline->most, index);
    }
    outline->samples++;
    return true;
}

static bool load_features(Reader *reader, const FileVariable *variable, Arena *arena,
                          Array *array) {
    const Outline *outline = variable->data;
    Matrix *a = &array->matrix;
    if (!matrix_create_sparse(a->shape, outline->entries, arena, a))
        return false;
    const char *c = next_sample(outline->text.chars);
    for (Index row = 0, k = 0, index; *c; row++, c = next_sample(c)) {
        double response;
        for (c = scan_response(c, &response); !ends_line(c); k++) {
            c = scan_feature(c, &index, &a->values[k]);
            a->positions[k] = row + (index - outline->least) * a->shape.rows;
        }
    }
    return entries_settle(reader, arena, a) &&
           (outline->least > 0 ||
            reader_warn(reader, "it has an index 0, so that is column 1, and so on"));
}

static bool load_responses(Reader *reader, const FileVariable *variable, Arena *arena,
                           Array *array) {
    (void)reader;
    const Outline *outline = variable->data;
    Matrix *b = &array->matrix;
    if (!matrix_create(b->shape, arena, b))
        return false;
    const char *c = next_sample(outline->text.chars);
    for (Index row = 0; *c; row++, c = next_sample(text_next_line(c)))
        scan_response(c, &b->values[row]);
    return true;
}

bool libsvm_scan(Reader *reader, Text text) {
    Outline outline = {.text = text, .least = 1};
    for (const char *c = next_sample(text.chars); *c; c = next_sample(text_next_line(c)))
        if (!outline_sample(reader, c, &outline))
            return false;
    FileVariable *a = reader_add(reader, "A", 0), *b = reader_add(reader, "b", 0);
    if (!a || !b || !reader_check_shape(reader, (Shape){outline.samples, outline.most}))
        return false;
    a->entry.sparse = true;
    a->entry.axes = (Axes){2, {outline.samples, outline.most - outline.least + 1}};
    b->entry.axes = (Axes){2, {outline.samples, 1}};
    return reader_set_loader(reader, a, load_features, &outline, sizeof outline) &&
           reader_set_loader(reader, b, load_responses, &outline, sizeof outline);
}
