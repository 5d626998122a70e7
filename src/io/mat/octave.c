#include "io/mat/mat.h"

bool octave_detect(Text text) {
    return strncmp(text.chars, "# Created by Octave", 19) == 0;
}

bool octave_scan(Reader *reader, Text text) {
    (void)text;
    return reader_fail(reader, "this is Octave's text format; write it with save -v7");
}
