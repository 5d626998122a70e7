/* Which format a file is in. Its contents decide; its name only helps to explain a refusal. */
#ifndef FALC_IO_READ_DETECT_H
#define FALC_IO_READ_DETECT_H

#include "io/read/reader.h"

/* Lists the variables by the reader of that format. A NUL follows the bytes. */
bool detect_and_scan(Reader *reader, Bytes bytes);

#endif
