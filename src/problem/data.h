/* The value of a key that holds data: a file, an inline array or a number. */
#ifndef FALC_PROBLEM_DATA_H
#define FALC_PROBLEM_DATA_H

#include "io/read.h"
#include "problem/builder.h"

/* Read when first wanted, and kept for the later steps of a sweep. */
struct DataFile {
    DataFile *next;
    const cJSON *node;
    DataSource source;
    bool was_read;
    Arena storage; /* of the array */
    Array array;
    Warnings warnings;
};

/* These also note each file in the tree. */
Check check_data, check_number_or_data;

/* What entries data may have. */
typedef enum {
    DATA_PLAIN,     /* finite, and of a scale whose squares and products are */
    DATA_WITH_GAPS, /* or NaN */
    DATA_SAMPLES,   /* the same, and a position listed twice is not summed */
    DATA_BOUND,     /* real, or infinite */
    DATA_MARKS,     /* real and finite, of any scale: masks, labels and indices */
    DATA_LIST,      /* triplets, left as a list; a value may be NaN */
    DATA_ANY,       /* unchecked: the reader checks the entries that it comes to use */
} DataRole;

/* Refuses entries that the role does not allow. */
bool data_check_entries(const Array *array, DataRole role, Error *error);

/* NULL on failure. The data is never empty, and is not to be changed. */
const Array *data_read_array(Builder *builder, const cJSON *node, DataRole role);

/* *matrix is NULL if the object has no such key. */
bool data_read(Builder *builder, const cJSON *object, const char *key, DataRole role,
               const Matrix **matrix);

/* The same for data that must have the shape of `other`, or be a vector with as many entries; it
 * is given that shape. */
bool data_read_shaped(Builder *builder, const cJSON *object, const char *key, DataRole role,
                      const char *other, Shape shape, const Matrix **matrix);

/* For data that was scanned elsewhere: refuses its first infinite entry, if that is not NONE, and
 * a largest magnitude that is out of range. */
bool data_check_extremes(const Matrix *matrix, Index infinite, double largest, Error *error);

/* Warns if the data under a key, once read, is an array of frames with time on another axis than
 * the last. False only when memory ran out. */
bool data_check_time_axis(Builder *builder, const char *key);

/* NULL for inline data. */
DataFile *data_file_of(const ProblemTree *tree, const cJSON *node);

/* False for a pipe. */
bool data_can_be_read_again(const DataFile *file);

/* Frees the data of a large file until it is next wanted. */
void data_put_aside(ProblemTree *tree, const cJSON *node);

/* "entry (2, 3)", or "entry 2" in a vector: counted from 1. */
JsonText data_entry_name(const Matrix *matrix, Index stored);

#endif
