/* Formats that falc does not read, known in order to name them and the way out. */
#ifndef FALC_IO_READ_FOREIGN_H
#define FALC_IO_READ_FOREIGN_H

#include "io/text.h"

/* Both give the refusal, or NULL for any other file. */
const char *foreign_binary(Bytes bytes);
const char *foreign_text(Text text);

#endif
