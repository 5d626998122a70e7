/* MATLAB's and Octave's files. Versions 4 and 5 (which -v6 and -v7 also write) are decoded by the
 * walk that checks them, since matio takes a cut or corrupt file for a whole one. Version 7.3 is
 * HDF5, and is read through that library, since matio gives up at a function handle. */
#ifndef FALC_IO_MAT_MAT_H
#define FALC_IO_MAT_MAT_H

#include "io/read/reader.h"
#include "io/write/sink.h"

enum { MAT_MAX_NAME = 63, MAT_MAX_READ_NAME = 2048 };

bool mat4_detect(Bytes bytes);
bool mat4_scan(Reader *reader, Bytes bytes);

bool mat5_detect(Bytes bytes);
bool mat5_scan(Reader *reader, Bytes bytes);

/* HDF5 opens the source's path itself, so it cannot read a pipe or a file `packed` by gzip. */
bool mat73_detect(Bytes bytes);
bool mat73_scan(Reader *reader, bool packed);

/* The text that Octave's save writes by default. */
bool octave_detect(Text text);
bool octave_scan(Reader *reader, Text text);

/* What a variable takes in a file, with `stored` as in format_can_hold. */
double mat_variable_bytes(const char *name, Shape shape, Index stored);

/* Uncompressed version 5. */
void mat_write(Sink *sink, const NamedMatrix *variables, Index count);

#endif
