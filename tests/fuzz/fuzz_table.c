#include "harness.h"
#include "io/table/table.h"

static bool scan(Reader *reader, Bytes bytes) {
    Text text;
    return text_decode(bytes, reader->scratch, &text) && table_scan(reader, text);
}

/* The input's length picks the keys, so that every mutation may try others. */
static DataSelection selection_for(size_t size) {
    static const Pick picks[] = {{"b"}, {NULL, 1}, {"2:3"}, {"1:2:3"}};
    static const char *words[] = {":", "#", NULL};
    static double numbers[] = {1};
    static const DataSelection selections[] = {
        {0},
        {.columns = {picks, 2}},
        {.except = {picks + 1, 1}, .transpose = true},
        {.categories = {picks + 1, 1}, .rows = {picks + 2, 1}},
        {.categories = {picks, 1}, .columns = {picks, 3}},
        {.missing = {words, numbers, 1}, .categories = {picks + 1, 1}},
        {.columns = {picks + 3, 1}, .missing = {words, numbers, 1}},
        {.categories = {picks + 1, 1}, .transpose = true},
        {.rows = {picks + 3, 1}},
        {.triplets = {picks, 0}},
        {.triplets = {picks + 1, 2}, .rows = {picks, 2}},
    };
    DataSelection selection = selections[size % COUNT_OF(selections)];
    selection.header = (Answer)(size % 3);
    selection.index = (Answer)(size % 4 % 3);
    return selection;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    fuzz_data(data, size, scan);
    fuzz_selection(data, size, scan, selection_for(size));
    return 0;
}
