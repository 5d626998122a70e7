#include "cli/escape.h"

#include <stdbool.h>
#include <string.h>

typedef struct {
    char text[12];
} Character;

/* The length of the UTF-8 sequence at `bytes`, or 0 if it is not a valid one. */
static int decode(const unsigned char *bytes, unsigned *code) {
    static const unsigned least[] = {[2] = 0x80, [3] = 0x800, [4] = 0x10000};
    *code = bytes[0];
    if (*code < 0x80)
        return 1;
    if (*code < 0xC0 || *code >= 0xF8)
        return 0;
    int length = 2 + (*code >= 0xE0) + (*code >= 0xF0);
    *code &= 0x7FU >> length;
    for (int i = 1; i < length; i++) {
        if ((bytes[i] & 0xC0) != 0x80)
            return 0;
        *code = *code << 6 | (bytes[i] & 0x3FU);
    }
    bool surrogate = *code >= 0xD800 && *code < 0xE000;
    return *code < least[length] || *code > 0x10FFFF || surrogate ? 0 : length;
}

/* The spelling of the character at *text, which moves past it. */
static Character escape_next(const char **text, Escaping dialect) {
    const unsigned char *bytes = (const unsigned char *)*text;
    unsigned code;
    int length = decode(bytes, &code);
    bool unprintable = length == 0 || code < 0x20 || (code >= 0x7F && code < 0xA0) ||
                       code == 0xFFFE || code == 0xFFFF;
    Character out = {{0}};
    if (unprintable && dialect == DIALECT_JSON) {
        snprintf(out.text, sizeof out.text, "\\u%04x", length ? code : 0xFFFD);
    } else if (unprintable) {
        snprintf(out.text, sizeof out.text, dialect == DIALECT_DOT ? "\\\\x%02x" : "\\x%02x",
                 bytes[0]);
        length = 1;
    } else if (dialect == DIALECT_FIGURE && strncmp(*text, "]]>", 3) == 0) {
        out = (Character){"] "};
    } else if ((dialect == DIALECT_JSON || dialect == DIALECT_DOT) &&
               (code == '"' || code == '\\')) {
        out = (Character){{'\\', (char)code}};
    } else if (dialect == DIALECT_DOT && code == '&') {
        out = (Character){"&amp;"};
    } else {
        memcpy(out.text, bytes, (size_t)length);
    }
    *text += length ? length : 1;
    return out;
}

void escape_write(const char *text, Escaping dialect, FILE *stream) {
    while (*text)
        fputs_unlocked(escape_next(&text, dialect).text, stream);
}

size_t escape_copy(const char *text, Escaping dialect, char *out, size_t size) {
    size_t length = 0;
    while (*text) {
        Character next = escape_next(&text, dialect);
        size_t added = strlen(next.text);
        if (length + added >= size)
            break;
        memcpy(out + length, next.text, added + 1);
        length += added;
    }
    out[length] = '\0';
    return length;
}
