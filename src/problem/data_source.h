/* A file's name, or the object form of data, as the DataSource that it stands for. */
#ifndef FALC_PROBLEM_DATA_SOURCE_H
#define FALC_PROBLEM_DATA_SOURCE_H

#include "io/read.h"
#include "problem/tree.h"

/* Checks a string or an object. The source borrows from the tree. */
bool data_source_read(ProblemTree *tree, const cJSON *node, DataSource *source);

/* The same for an operand on the command line, where an object is JSON text. */
bool data_source_parse(const char *text, Arena *arena, DataSource *source);

#endif
