#include "io/npz/member.h"

enum { FIRST_BYTES = 64 }; /* of the data, which is enough for the name of a sparse format */

bool member_describe(const ZipMember *member, Arena *arena, ContentsEntry *entry, NpyData *data) {
    Bytes head;
    return (zip_unpack(member, NPY_PREAMBLE_BYTES, arena, &head) &&
            zip_unpack(member, npy_data_start(head) + FIRST_BYTES, arena, &head) &&
            npy_describe(head, arena, entry, data)) ||
           fail_at(arena->error, "%s", member->name);
}

bool member_load(const ZipMember *member, Arena *arena, Array *array) {
    Arena scratch = arena_create(arena->error);
    Reader reader = {.source = &(DataSource){.path = member->name}, .scratch = &scratch};
    Bytes bytes;
    bool ok = zip_unpack(member, member->size, &scratch, &bytes) && npy_scan(&reader, bytes) &&
              reader_load(&reader, reader.first, arena, array);
    arena_free(&scratch);
    return ok;
}
