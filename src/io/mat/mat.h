/* MATLAB's and Octave's files. matio decodes the binary ones, behind a guard for each version,
 * since it takes a cut or corrupt file for a whole one. The writer is our own, because matio's
 * needs a variable whole in memory and does not report a full disk. */
#ifndef FALC_IO_MAT_MAT_H
#define FALC_IO_MAT_MAT_H

#include "io/read/reader.h"
#include "io/write/sink.h"

#include <matio.h>

enum { MAT_MAX_NAME = 63, MAT_MAX_READ_NAME = 2048 };
enum { MAT_HEADER_BYTES = 128, MAT_VERSION_OFFSET = 124, MAT_TAG_BYTES = 8 };

bool mat4_detect(Bytes bytes);
bool mat4_scan(Reader *reader, Bytes bytes);

/* MAT_FT_MAT5 or MAT_FT_MAT73, from the header that both have; or 0. */
int mat_version(Bytes file);

bool mat5_scan(Reader *reader, Bytes bytes);
bool mat73_scan(Reader *reader, Bytes bytes);

/* The text that Octave's save writes by default. */
bool octave_detect(Text text);
bool octave_scan(Reader *reader, Text text);

/* What a variable takes in a file, with `stored` as in format_can_hold. */
double mat_variable_bytes(const char *name, Shape shape, Index stored);

/* Uncompressed version 5. */
void mat_write(Sink *sink, const NamedMatrix *variables, Index count);

#endif
