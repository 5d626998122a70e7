#include "harness.h"
#include "io/npy/npy.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (!npy_detect((Bytes){data, (Index)size}))
        return -1;
    fuzz_data(data, size, npy_scan);
    return 0;
}
