/* Octave's text: each variable is some lines of "# key: value", and then its numbers or members. */
#include "io/mat/mat.h"
#include "io/mat/octave_values.h"
#include "io/number.h"
#include "io/read/numbers.h"

typedef struct {
    Reader *reader;
    Text text;
    const char *at; /* the start of a line */
} OctaveReader;

static bool scan_variable(OctaveReader *parser, const char *name, int depth);

static bool fail_here(const OctaveReader *parser) {
    return reader_fail_on_line(parser->reader, parser->text, parser->at,
                               "the file is truncated or corrupt; write it again with save -v7");
}

/* If the next line that is not empty starts with `key`, moves past it and returns what follows. */
static const char *take(OctaveReader *parser, const char *key) {
    const char *line = parser->at + strspn(parser->at, "\n");
    if (strncmp(line, key, strlen(key)) != 0)
        return NULL;
    parser->at = text_next_line(line);
    return text_skip_blanks(line + strlen(key));
}

static bool take_count(OctaveReader *parser, const char *key, Index *count) {
    const char *value = take(parser, key);
    return value && number_scan_natural(value, count);
}

static const char *take_text(OctaveReader *parser, const char *key) {
    const char *value = take(parser, key);
    if (value)
        return arena_format(parser->reader->scratch, "%.*s",
                            (int)index_min(text_line_end(value) - value, MAT_MAX_READ_NAME), value);
    fail_here(parser);
    return NULL;
}

/* Without any, it is a scalar. */
static bool take_axes(OctaveReader *parser, Axes *axes, OctaveListing *listing) {
    *axes = (Axes){2, {1, 1}};
    *listing = LISTED_BY_ROWS;
    Index count, size;
    if (take_count(parser, "# rows:", &axes->sizes[0]))
        return take_count(parser, "# columns:", &axes->sizes[1]) || fail_here(parser);
    if (!take_count(parser, "# ndims:", &count))
        return true;
    *listing = LISTED_BY_COLUMNS;
    axes->count = 0;
    for (const char *c = take(parser, ""); axes->count < count;)
        if (!(c = number_scan_natural(text_skip_blanks(c), &size)) ||
            !axes_append(axes, size, parser->reader->scratch->error))
            return fail_here(parser);
    return true;
}

static bool skip_characters(OctaveReader *parser, Index count) {
    if (count >= parser->text.chars + parser->text.length - parser->at)
        return fail_here(parser);
    parser->at = text_next_line(parser->at + count);
    return true;
}

static bool scan_string(OctaveReader *parser, FileVariable *variable) {
    Axes *axes = &variable->entry.axes;
    variable->entry.class_name = "char";
    if (!take_count(parser, "# elements:", &axes->sizes[0]))
        return skip_characters(parser, axes_size(axes));
    for (Index row = 0; row < axes->sizes[0]; row++)
        if (!take_count(parser, "# length:", &axes->sizes[1]) ||
            !skip_characters(parser, axes->sizes[1]))
            return fail_here(parser);
    return true;
}

/* Those of a cell, or, given a field, those that hold it for each struct of an array. */
static bool scan_elements(OctaveReader *parser, const FileVariable *parent, const char *field) {
    for (Index i = 0; i < axes_size(&parent->entry.axes); i++) {
        const char *name = field ? reader_field_name(parser->reader, parent, i, field)
                                 : reader_cell_name(parser->reader, parent, i);
        if (!take(parser, "# name: <cell-element>"))
            return fail_here(parser);
        if (!scan_variable(parser, name, parent->depth + 1))
            return false;
    }
    return true;
}

static bool scan_field(OctaveReader *parser, const FileVariable *parent, bool is_array) {
    const char *field = take_text(parser, "# name:");
    if (!field)
        return false;
    if (!is_array)
        return scan_variable(parser, reader_field_name(parser->reader, parent, 0, field),
                             parent->depth + 1);
    Axes axes;
    OctaveListing listing;
    return (take(parser, "# type: cell") || fail_here(parser)) &&
           take_axes(parser, &axes, &listing) && scan_elements(parser, parent, field);
}

static bool scan_struct(OctaveReader *parser, FileVariable *variable, bool is_array) {
    variable->entry.class_name = "struct";
    Index fields;
    if (!take_count(parser, "# length:", &fields))
        return fail_here(parser);
    for (Index i = 0; i < fields; i++)
        if (!scan_field(parser, variable, is_array))
            return false;
    return true;
}

static const char *numeric_class(const char *type) {
    for (NumberType known = NUMBER_INT8; known <= NUMBER_UINT64; known++)
        if (strstr(type, number_type_name(known)) == type)
            return number_type_name(known);
    return strstr(type, "bool") ? "logical" : strstr(type, "float") ? "single" : "double";
}

static bool scan_numbers(OctaveReader *parser, const char *type, OctaveListing listing,
                         Index stored, FileVariable *variable) {
    if (strstr(type, "sparse"))
        listing = LISTED_TRIPLETS;
    else if (strstr(type, "diagonal"))
        listing = LISTED_DIAGONAL;
    else if (take(parser, "# base, limit, increment"))
        listing = LISTED_RANGE;
    OctaveValues values = {listing, .start = parser->at};
    for (; *parser->at && *parser->at != '#'; parser->at++)
        values.words += parser->at[0] > ' ' && parser->at[1] <= ' ';
    variable->entry.class_name = numeric_class(type);
    variable->entry.complex = strstr(type, "complex") != NULL;
    return octave_values_attach(parser->reader, values, stored, variable);
}

static bool is_numeric(const char *type) {
    return !strstr(type, "permutation") && (strstr(type, "scalar") || strstr(type, "matrix") ||
                                            strstr(type, "bool") || strstr(type, "range"));
}

static bool scan_variable(OctaveReader *parser, const char *name, int depth) {
    FileVariable *variable = reader_add(parser->reader, name, depth);
    const char *type = variable ? take_text(parser, "# type:") : NULL;
    if (!type)
        return false;
    if (strncmp(type, "global ", 7) == 0)
        type += 7;
    Index stored = 0;
    OctaveListing listing;
    take_count(parser, "# nnz:", &stored);
    if (!take_axes(parser, &variable->entry.axes, &listing))
        return false;
    if (strstr(type, "string"))
        return scan_string(parser, variable);
    if (strstr(type, "struct"))
        return scan_struct(parser, variable, !strstr(type, "scalar"));
    if (is_numeric(type))
        return scan_numbers(parser, type, listing, stored, variable);
    variable->entry.class_name = "cell";
    if (strcmp(type, "cell") == 0)
        return scan_elements(parser, variable, NULL);
    return reader_fail(parser->reader,
                       "%s is a %s, which falc cannot pass over in Octave's text "
                       "format; save the matrices alone, or with save -v7",
                       name, type);
}

/* Past the line that says who made the file, if there is one. */
static OctaveReader start_parser(Reader *reader, Text text) {
    bool named = strncmp(text.chars, "# name:", 7) == 0 || text.chars[0] != '#';
    return (OctaveReader){reader, text, named ? text.chars : text_next_line(text.chars)};
}

bool octave_detect(Text text) {
    OctaveReader parser = start_parser(NULL, text);
    return strncmp(text.chars, "# Created by Octave", 19) == 0 ||
           (take(&parser, "# name:") && take(&parser, "# type:") && take(&parser, "# rows:"));
}

bool octave_scan(Reader *reader, Text text) {
    OctaveReader parser = start_parser(reader, text);
    while (parser.at[strspn(parser.at, "\n")])
        if (!scan_variable(&parser, take_text(&parser, "# name:"), 0))
            return false;
    return (text.length > 0 && text.chars[text.length - 1] == '\n') || fail_here(&parser);
}
