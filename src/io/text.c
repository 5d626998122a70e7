#include "io/text.h"

#include <errno.h>
#include <iconv.h>
#include <stdio.h>

static const char BYTE_ORDER_MARK[] = "\xEF\xBB\xBF";

/* The wide encoding that a byte-order mark declares, or that the zeros in ASCII characters show. */
static const char *wide_encoding(Bytes bytes) {
    const unsigned char *b = bytes.at;
    if (bytes.size >= 4 && !b[0] && !b[1] && b[3])
        return "UTF-32BE";
    if (bytes.size >= 4 && b[0] && !b[2] && !b[3])
        return "UTF-32LE";
    if (bytes_start_with(bytes, "\xFE\xFF") || (bytes.size >= 2 && !b[0] && b[1]))
        return "UTF-16BE";
    if (bytes_start_with(bytes, "\xFF\xFE") || (bytes.size >= 2 && b[0] && !b[1]))
        return "UTF-16LE";
    return NULL;
}

/* The length of the UTF-8 character at `c`; 0 for a stray, overlong or surrogate sequence. */
static int character_length(const unsigned char *c) {
    if (c[0] < 0x80)
        return 1;
    int length = c[0] < 0xC2 ? 0 : c[0] < 0xE0 ? 2 : c[0] < 0xF0 ? 3 : c[0] < 0xF5 ? 4 : 0;
    int least = c[0] == 0xE0 ? 0xA0 : c[0] == 0xF0 ? 0x90 : 0x80;
    int most = c[0] == 0xED ? 0x9F : c[0] == 0xF4 ? 0x8F : 0xBF;
    for (int i = 1; i < length; i++, least = 0x80, most = 0xBF)
        if (c[i] < least || c[i] > most)
            return 0;
    return length;
}

static bool is_utf8(Bytes bytes) {
    enum { BLOCK = 256 };
    for (Index i = 0; i < bytes.size;) {
        Index end = index_min(i + BLOCK, bytes.size);
        unsigned char bits = 0;
        for (Index k = i; k < end; k++)
            bits |= bytes.at[k];
        if (bits < 0x80)
            i = end;
        for (int length; i < end; i += length)
            if (!(length = character_length(bytes.at + i)))
                return false;
    }
    return true;
}

/* `growth` bounds the bytes of UTF-8 for each byte given. */
static bool convert(const char *encoding, Index growth, Arena *arena, Bytes *bytes) {
    size_t left = (size_t)bytes->size, room = left * (size_t)growth;
    char *converted = ARENA_NEW(arena, char, (Index)room + 1);
    if (!converted)
        return false;
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return fail_system(arena->error, "cannot convert from %s: %s", encoding, strerror(errno));
    char *from = (char *)bytes->at, *to = converted;
    iconv(converter, &from, &left, &to, &room);
    iconv_close(converter);
    if (left > 0)
        return fail_input(arena->error,
                          "not text: byte %" PRI_INDEX " is neither UTF-8 nor %s; if the file is "
                          "not damaged, save it as UTF-8",
                          bytes->size - (Index)left + 1, encoding);
    *bytes = (Bytes){(unsigned char *)converted, to - converted};
    return true;
}

/* Windows ends a line with \r\n (\r\r\n when translated twice), and old Macs with \r. */
static bool unify_line_ends(Arena *arena, Text *text) {
    char *unified = ARENA_NEW(arena, char, text->length + 1), *to = unified;
    if (!unified)
        return false;
    for (const char *from = text->chars; *from;) {
        const char *stop = strchrnul(from, '\r');
        to = mempcpy(to, from, (size_t)(stop - from));
        from = stop + strspn(stop, "\r");
        if (from > stop && *from != '\n')
            to = (char *)memset(to, '\n', (size_t)(from - stop)) + (from - stop);
    }
    *text = (Text){unified, to - unified};
    return true;
}

bool text_decode(Bytes bytes, Arena *arena, Text *text) {
    const char *wide = wide_encoding(bytes);
    if (wide && !convert(wide, 2, arena, &bytes))
        return false;
    while (bytes_start_with(bytes, BYTE_ORDER_MARK))
        bytes_take(&bytes, sizeof BYTE_ORDER_MARK - 1);
    if (memchr(bytes.at, '\0', (size_t)bytes.size))
        return fail_input(arena->error, "not text: it holds a NUL byte, so it is damaged or in a "
                                        "format that falc does not read; see falc-data(5)");
    if (!is_utf8(bytes) && !convert("WINDOWS-1252", 3, arena, &bytes))
        return false;
    *text = (Text){(const char *)bytes.at, bytes.size};
    return !strchr(text->chars, '\r') || unify_line_ends(arena, text);
}

bool text_read(const char *path, Arena *arena, Text *text) {
    Bytes bytes;
    return (bytes_read(path, arena, &bytes) && text_decode(bytes, arena, text)) ||
           fail_at(arena->error, "%s", bytes_origin(path));
}

Index text_line_number(Text text, const char *place) {
    Index line = 1;
    for (const char *c = text.chars; c < place; c++)
        line += *c == '\n';
    return line;
}

Excerpt text_excerpt(const char *begin, const char *end) {
    Excerpt excerpt;
    int length = 0, room = (int)(sizeof excerpt.text - sizeof "...");
    while (length < room && begin + length < end && begin[length] != '\n')
        length++;
    bool cut = begin + length < end;
    while (cut && length > 0 && (begin[length] & 0xC0) == 0x80)
        length--;
    snprintf(excerpt.text, sizeof excerpt.text, "%.*s%s", length, begin, cut ? "..." : "");
    return excerpt;
}
