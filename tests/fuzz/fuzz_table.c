#include "harness.h"
#include "io/table/table.h"

static bool scan(Reader *reader, Bytes bytes) {
    Text text;
    return text_decode(bytes, reader->scratch, &text) && table_scan(reader, text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    fuzz_data(data, size, scan);
    return 0;
}
