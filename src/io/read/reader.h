/* What the readers of all formats share. A reader scans a file and lists its variables; only those
 * that are wanted are loaded afterwards. Errors leave out the file's name, which read.c adds. */
#ifndef FALC_IO_READ_READER_H
#define FALC_IO_READ_READER_H

#include "io/read.h"
#include "io/text.h"

/* Of structs and cells within one another. */
enum { MAX_NESTING = 64 };

typedef struct Reader Reader;
typedef struct FileVariable FileVariable;

/* Fills an array whose shape is already that of the variable's axes, if the scan found any. */
typedef bool Loader(Reader *reader, const FileVariable *variable, Arena *arena, Array *array);

struct FileVariable {
    ContentsEntry entry;
    int depth;        /* how many structs and cells hold it */
    Loader *load;     /* NULL unless it holds numbers */
    const void *data; /* the loader's own */
    bool is_table;    /* its loader reads only the columns that the selection takes */
    FileVariable *next;
};

struct Reader {
    const DataSource *source;
    DataSelection selection; /* the source's, with the column that a table's variable names */
    Arena *scratch;          /* lasts until the last load */
    Warnings *warnings;
    FileVariable *first, *last;
    const Labels *like; /* the source's, once the selection is made to follow it */
    bool is_plain_file; /* the bytes being scanned are those of a regular file at the source's path
                         */
};

/* For a library or a program that opens files itself: the path of a file with these bytes. */
const char *reader_path_of(Reader *reader, Bytes bytes);

/* Lists a variable, unless it lies too deep. `name` must last as long as the scratch; NULL, from an
 * earlier failure, gives NULL. */
FileVariable *reader_add(Reader *reader, const char *name, int depth);

/* Makes it loadable, with a copy of the `size` bytes at `data`. */
bool reader_set_loader(Reader *reader, FileVariable *variable, Loader *load, const void *data,
                       size_t size);

/* "s.field", or "s(2).field" in a struct array. `index` counts from 0. */
const char *reader_field_name(Reader *reader, const FileVariable *parent, Index index,
                              const char *field);

/* "c{2}" */
const char *reader_cell_name(Reader *reader, const FileVariable *parent, Index index);

/* Refuses more than MAX_NESTING. */
bool reader_check_depth(Reader *reader, int depth);

/* Whether a Matrix can have it. */
bool reader_check_shape(Reader *reader, Shape shape);

/* What the selection takes of it. */
bool reader_load(Reader *reader, const FileVariable *variable, Arena *arena, Array *array);

PRINTF_LIKE(2, 3) bool reader_warn(Reader *reader, const char *format, ...);

#define reader_fail(reader, ...) fail_input((reader)->scratch->error, __VA_ARGS__)

/* The same for a fault in the line of `place`. */
#define reader_fail_on_line(reader, text, place, ...)                                              \
    (error_set((reader)->scratch->error, ERROR_INPUT, __VA_ARGS__),                                \
     fail_at((reader)->scratch->error, "line %" PRI_INDEX, text_line_number(text, place)))

/* The same for a file that breaks the rules of its binary format. */
#define fail_damaged(error, what)                                                                  \
    fail_input(error, "the file is truncated or corrupt (%s); copy or save it again", what)

#define fail_without_numbers(reader)                                                               \
    reader_fail(reader, "it holds no row of numbers; see falc-data(5) for the formats")

/* Gives the array another matrix, and releases the old one's memory from `arena`. */
void array_replace(Array *array, Matrix matrix, Arena *arena);

/* Refuses more than MAX_AXES. */
bool axes_append(Axes *axes, Index size, Error *error);

/* The product of the sizes, or the largest Index if it is beyond that. */
Index axes_size(const Axes *axes);

#endif
