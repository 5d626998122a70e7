/* Versions 4 and 5, by guard and matio, and Octave's text. Version 7.3 has a process of its own. */
#include "harness.h"
#include "io/mat/mat.h"

static bool scan(Reader *reader, Bytes bytes) {
    if (mat4_detect(bytes))
        return mat4_scan(reader, bytes);
    if (mat_version(bytes) == MAT_FT_MAT5)
        return mat5_scan(reader, bytes);
    Text text;
    return text_decode(bytes, reader->scratch, &text) && octave_scan(reader, text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    fuzz_data(data, size, scan);
    return 0;
}
