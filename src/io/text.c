#include "io/text.h"

#include <errno.h>
#include <iconv.h>
#include <stdio.h>

static const char BYTE_ORDER_MARK[] = "\xEF\xBB\xBF";

static bool fail_not_text(Error *error) {
    return fail_input(error,
                      "it holds bytes that are not text, such as NUL; it is damaged, or in a "
                      "format that falc does not read: see falc-data(5)");
}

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

static bool convert_wide(const char *encoding, Arena *arena, Bytes *bytes) {
    size_t left = (size_t)bytes->size, room = 2 * left;
    char *converted = ARENA_NEW(arena, char, (Index)room + 1);
    if (!converted)
        return false;
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return fail_system(arena->error, "cannot convert from %s: %s", encoding, strerror(errno));
    char *from = (char *)bytes->at, *to = converted;
    iconv(converter, &from, &left, &to, &room);
    iconv_close(converter);
    *bytes = (Bytes){(unsigned char *)converted, to - converted};
    return left == 0 || fail_not_text(arena->error);
}

/* Windows-1252 is Latin-1, and so Unicode, but for the codes from 0x80 to 0x9F. */
static char *put_western(char *out, unsigned char code) {
    static const char *const specials[32] = {
        "€", "?", "‚", "ƒ", "„", "…", "†", "‡", "ˆ", "‰", "Š", "‹", "Œ", "?", "Ž", "?",
        "?", "‘", "’", "“", "”", "•", "–", "—", "˜", "™", "š", "›", "œ", "?", "ž", "Ÿ",
    };
    if (code < 0xA0)
        return stpcpy(out, specials[code - 0x80]);
    out[0] = (char)(0xC0 | code >> 6);
    out[1] = (char)(0x80 | (code & 0x3F));
    return out + 2;
}

/* Western words have few accents in a row; other scripts have nothing else. */
static bool convert_stray_bytes(Arena *arena, Text *text) {
    enum { MOST_ACCENTS = 2 };
    char *converted = ARENA_NEW(arena, char, 3 * text->length + 1), *to = converted;
    if (!converted)
        return false;
    Index run = 0;
    for (const unsigned char *from = (const unsigned char *)text->chars; *from;) {
        size_t length = (size_t)character_length(from);
        run = length == 1 ? 0 : run + (length == 0);
        text->garbled |= run > MOST_ACCENTS;
        to = length ? mempcpy(to, from, length) : put_western(to, *from++);
        from += length;
    }
    text->chars = converted;
    text->length = to - converted;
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
    text->chars = unified;
    text->length = to - unified;
    return true;
}

bool text_decode(Bytes bytes, Arena *arena, Text *text) {
    const char *wide = wide_encoding(bytes);
    if (wide && !convert_wide(wide, arena, &bytes))
        return false;
    while (bytes_start_with(bytes, BYTE_ORDER_MARK))
        bytes_take(&bytes, sizeof BYTE_ORDER_MARK - 1);
    if (memchr(bytes.at, '\0', (size_t)bytes.size))
        return fail_not_text(arena->error);
    *text = (Text){.chars = (const char *)bytes.at, .length = bytes.size};
    return (is_utf8(bytes) || convert_stray_bytes(arena, text)) &&
           (!strchr(text->chars, '\r') || unify_line_ends(arena, text));
}

bool text_read(const char *path, Arena *arena, Text *text) {
    Bytes bytes;
    bool ok =
        bytes_read(path, arena, &bytes) && text_decode(bytes, arena, text) &&
        (!text->garbled || fail_input(arena->error, "its code page is unknown; save it as UTF-8"));
    return ok || fail_at(arena->error, "%s", bytes_origin(path));
}

bool text_keep_lines(Text *text, Index first, Index last, Arena *arena) {
    const char *begin = text->chars, *end = begin;
    for (Index line = 1; line <= index_max(first, last); line++) {
        if (!*end)
            return fail_input(arena->error, "\"lines\": the file has only %" PRI_INDEX, line - 1);
        begin = line == first ? end : begin;
        end = text_next_line(end);
    }
    Index length = (last > 0 ? end : text->chars + text->length) - begin;
    char *kept = ARENA_NEW(arena, char, length + 1);
    if (kept)
        *text = (Text){memcpy(kept, begin, (size_t)length), length, text->garbled, first - 1};
    return kept != NULL;
}

Index text_line_number(Text text, const char *place) {
    Index line = text.lines_before + 1;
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
