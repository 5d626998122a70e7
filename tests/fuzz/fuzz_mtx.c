#include "harness.h"
#include "io/mtx/mtx.h"
#include "io/read/inflate.h"

static bool scan(Reader *reader, Bytes bytes) {
    Text text;
    return (!inflate_detect_gzip(bytes) || inflate_gzip(bytes, reader->scratch, &bytes)) &&
           text_decode(bytes, reader->scratch, &text) && mtx_scan(reader, text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    fuzz_data(data, size, scan);
    return 0;
}
