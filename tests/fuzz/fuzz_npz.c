#include "harness.h"
#include "io/npz/npz.h"
#include "io/read/numbers.h"

#include <zlib.h>

/* Hardly any change would get past the checksums, so those of stored members are made right. */
static void mend_checksums(unsigned char *zip, Index size) {
    enum {
        CHECKSUM = 16,
        SIZE = 24,
        OFFSET = 42,
        ENTRY_BYTES = 46,
        LENGTHS = 26,
        LOCAL_BYTES = 30
    };
    Bytes all = {zip, size};
    for (Index at = 0; at + ENTRY_BYTES <= size; at++) {
        Index local = word_at(all, at + OFFSET, false), length = word_at(all, at + SIZE, false);
        if (memcmp(zip + at, "PK\1\2", 4) != 0 || local + LOCAL_BYTES > size)
            continue;
        Index lengths = word_at(all, local + LENGTHS, false);
        Index start = local + LOCAL_BYTES + (lengths & UINT16_MAX) + (lengths >> 16);
        uLong checksum = start + length <= size ? crc32(0, zip + start, (uInt)length) : 0;
        for (Index k = 0; checksum && k < 4; k++)
            zip[at + CHECKSUM + k] = (unsigned char)(checksum >> 8 * k);
    }
}

static bool scan(Reader *reader, Bytes bytes) {
    Zip zip;
    mend_checksums((unsigned char *)bytes.at, bytes.size);
    return zip_list(bytes, reader->scratch, &zip) && npz_scan(reader, &zip);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (!zip_detect((Bytes){data, (Index)size}))
        return -1;
    fuzz_data(data, size, scan);
    return 0;
}
