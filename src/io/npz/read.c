#include "io/npz/member.h"
#include "io/npz/npz.h"
#include "io/npz/sparse.h"
#include "io/path.h"

bool npz_detect(const Zip *zip) {
    for (Index k = 0; k < zip->count; k++)
        if (!path_has_extension(zip->members[k].name, ".npy"))
            return false;
    return true;
}

static bool load(Reader *reader, const FileVariable *variable, Arena *arena, Array *array) {
    (void)reader;
    return member_load(variable->data, arena, array);
}

/* Arrays of words or objects are listed, and cannot be loaded. */
static bool add_array(Reader *reader, const ZipMember *member) {
    Arena *scratch = reader->scratch;
    FileVariable *variable =
        reader_add(reader, path_without_extension(member->name, ".npy", scratch), 0);
    NpyData data;
    return variable && member_describe(member, scratch, &variable->entry, &data) &&
           (data.numbers.type == NUMBER_NONE ||
            reader_set_loader(reader, variable, load, member, sizeof *member));
}

bool npz_scan(Reader *reader, const Zip *zip) {
    if (sparse_detect(zip) && !reader->source->variable)
        return sparse_scan(reader, zip);
    for (Index k = 0; k < zip->count; k++)
        if (!add_array(reader, &zip->members[k]))
            return false;
    return true;
}
