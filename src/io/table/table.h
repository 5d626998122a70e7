/* Text tables, as programs, spreadsheets and people write them. */
#ifndef FALC_IO_TABLE_TABLE_H
#define FALC_IO_TABLE_TABLE_H

#include "io/read/reader.h"
#include "io/write/sink.h"

/* A matrix without entries is written as this comment and its shape, such as 5 x 0. */
#define TABLE_EMPTY "# empty: "

bool table_scan(Reader *reader, Text text);

/* A line for each column if words lie among the numbers; else none. */
bool table_list_columns(Reader *reader, const FileVariable *table, Arena *arena,
                        Contents *contents);

bool table_write(Sink *sink, const NamedMatrix *variable, char separator, Arena *arena);

/* The same with tabs, and with no control character that a terminal would act on. */
bool table_show(Sink *sink, const NamedMatrix *variable, Arena *arena);

#endif
