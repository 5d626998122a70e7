/* Matrices from data files of any format. Every error and warning starts with the file's name.
 * NaN and infinity are passed on. */
#ifndef FALC_IO_READ_H
#define FALC_IO_READ_H

#include "base/warnings.h"
#include "io/dictionary.h"
#include "io/selection.h"

enum { MAX_AXES = 32 };

/* An array's sizes as its file gives them. */
typedef struct {
    int count;
    Index sizes[MAX_AXES];
} Axes;

/* What to do when a sparse file lists one position twice. */
typedef enum {
    DUPLICATES_SUM,   /* with a warning */
    DUPLICATES_AGREE, /* keep one; an error unless they are equal */
} Duplicates;

typedef struct {
    const char *path;     /* "-" is standard input; frames/f*.png are several files */
    const char *variable; /* X, s.field, c{2}, s(2).f; a table's column; or NULL */
    const char *key;      /* the variable to prefer when none is named; or NULL */
    Duplicates duplicates;
    DataSelection selection;
    Index label_columns; /* of a .csv that falc wrote with labels: nothing is guessed. Else 0 */
    /* Triplets stay a list, with a row an entry: the places of its two ids in the legend, and its
     * value if the file gives values. Nothing is then chosen from them, or transposed. */
    bool as_list;
    /* The columns of an earlier fit, or NULL. Data with names then gives exactly these, found by
     * name, with its categories coded as they were. The array's legend borrows them. */
    const Labels *like;
} DataSource;

typedef struct {
    Matrix matrix; /* (all axes but the last) x (the last); one axis is a column; may be empty */
    Axes axes;
    Legend legend;
} Array;

/* One line of a file's table of contents. */
typedef struct {
    const char *name;       /* as DataSource.variable takes it; "" where a format has no names */
    const char *class_name; /* "double", "uint8", "logical", "char", "struct", "cell", ... */
    Axes axes;
    bool sparse, complex;
    bool readable;         /* numbers; only then are the counts set */
    Index stored, missing; /* entries; those of them that are NaN */
} ContentsEntry;

typedef struct {
    ContentsEntry *entries; /* a struct or cell comes just before what it holds */
    Index count;
} Contents;

/* Splits "file:variable" and finds the file by path_resolve(folder, ...). Sets nothing else. */
bool source_parse(const char *text, const char *folder, Arena *arena, DataSource *source);

bool read_array(const DataSource *source, Arena *arena, Warnings *warnings, Array *array);

/* From one scan of a file that names its variables: arrays[k] is the numeric variable whose name
 * has the code k. Its axes stay empty if the file has none such. */
bool read_variables(const char *path, const Dictionary *names, Arena *arena, Warnings *warnings,
                    Array *arrays);

/* Takes the source's selection from an array of `arena` that was read without it. */
bool read_select(const DataSource *source, Arena *arena, Warnings *warnings, Array *array);

/* Sets what an entry says of the numbers. */
void contents_describe(const Array *array, ContentsEntry *entry);

/* All that the file holds, or only what lies under source->variable. */
bool read_contents(const DataSource *source, Arena *arena, Warnings *warnings, Contents *contents);

#endif
