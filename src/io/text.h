/* Text files as editors and spreadsheets save them. */
#ifndef FALC_IO_TEXT_H
#define FALC_IO_TEXT_H

#include "io/bytes.h"

/* UTF-8 with \n line ends and no byte-order mark. It holds no NUL, and one follows it. */
typedef struct {
    const char *chars;
    Index length;
    bool garbled;       /* its code page was not Windows-1252, so only the ASCII in it is right */
    Index lines_before; /* where it is a part of a file */
} Text;

/* Reads a whole file, or standard input for "-". Errors name the file. UTF-16 and UTF-32 are
 * converted, and what is not valid UTF-8 is taken for Windows-1252. It is never garbled. */
bool text_read(const char *path, Arena *arena, Text *text);

/* Decodes bytes that a NUL follows. Text that needs no change is not copied. */
bool text_decode(Bytes bytes, Arena *arena, Text *text);

/* Keeps the lines from `first` to `last`, counted from 1; a `last` of 0 is the end. */
bool text_keep_lines(Text *text, Index first, Index last, Arena *arena);

/* The number, from 1, of the line that holds `place`. */
Index text_line_number(Text text, const char *place);

/* The newline that ends the line of `place`, or the end of the text. */
static inline const char *text_line_end(const char *place) {
    return strchrnul(place, '\n');
}

static inline const char *text_next_line(const char *place) {
    const char *end = text_line_end(place);
    return *end ? end + 1 : end;
}

static inline const char *text_skip_blanks(const char *place) {
    while (*place == ' ' || *place == '\t')
        place++;
    return place;
}

typedef struct {
    char text[48];
} Excerpt;

/* As much of the first line from `begin` up to `end` as suits a message. */
Excerpt text_excerpt(const char *begin, const char *end);

static inline Excerpt text_excerpt_of(const char *text) {
    return text_excerpt(text, text + strlen(text));
}

#endif
