/* Text files as editors and spreadsheets save them. */
#ifndef FALC_IO_TEXT_H
#define FALC_IO_TEXT_H

#include "base/arena.h"

/* UTF-8 with \n line ends and no byte-order mark. It holds no NUL, and one follows it. */
typedef struct {
    char *chars;
    Index length;
} Text;

/* Reads a whole file, or standard input for "-". Errors name the file. UTF-16 and UTF-32 are
 * converted, and what is not valid UTF-8 is taken for Windows-1252. */
bool text_read(const char *path, Arena *arena, Text *text);

#endif
