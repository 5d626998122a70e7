#include "io/npz/member.h"

enum { HEAD_BYTES = 1 << 14 }; /* NumPy itself refuses a header beyond 10000 */

bool member_describe(const ZipMember *member, Arena *arena, ContentsEntry *entry, NpyData *data) {
    Bytes head;
    return (zip_unpack(member, HEAD_BYTES, arena, &head) &&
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
