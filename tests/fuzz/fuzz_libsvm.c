#include "harness.h"
#include "io/libsvm/libsvm.h"
#include "io/read/foreign.h"

static bool scan(Reader *reader, Bytes bytes) {
    Text text;
    if (!text_decode(bytes, reader->scratch, &text))
        return false;
    const char *refusal = libsvm_detect(text) ? NULL : foreign_text(text);
    return refusal ? reader_fail(reader, "%s", refusal) : libsvm_scan(reader, text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    fuzz_data(data, size, scan);
    return 0;
}
