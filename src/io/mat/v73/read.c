/* HDF5 trusts a file's index, so damage there can crash it. It therefore runs only apart: once to
 * list the variables and send the small ones along, and again for each large one that is loaded. */
#include "base/machine.h"
#include "io/apart.h"
#include "io/mat/element.h"
#include "io/mat/mat.h"
#include "io/mat/v73/walk.h"
#include "io/read/choose.h"

#include <sys/stat.h>

enum {
    SMALL_BYTES = 1 << 16, /* cost less to send unasked than a process does */
    /* What HDF5 may take before it is thought to run in circles: */
    PATIENT_SECONDS = 10,
    SLOWEST_BYTES_A_SECOND = 1 << 18,
};

static const char DAMAGED[] =
    "the file is truncated or corrupt (HDF5 cannot read it); copy or save it again";

/* In a listing, its name and its class follow it, and then the payload if it has one. */
typedef struct {
    Axes axes;
    Index depth, name_bytes, class_bytes;
    Whereabouts whereabouts;
    Index is_numeric, is_sparse, is_complex, has_payload;
} Record;

typedef struct {
    Index type, bytes;
} PartRecord;

#define PARTS_OF(payload)                                                                          \
    { &(payload)->values, &(payload)->imaginary, &(payload)->rows, &(payload)->starts }

static bool put(const void *data, Index size, FILE *answer) {
    return size == 0 || fwrite(data, (size_t)size, 1, answer) == 1;
}

static bool put_payload(hid_t file, hobj_ref_t object, Error *error, FILE *answer) {
    Arena arena = arena_create(error);
    Payload payload;
    const Numbers *parts[] = PARTS_OF(&payload);
    bool ok = walk_read(file, object, &arena, &payload);
    for (Index k = 0; ok && k < COUNT_OF(parts); k++)
        ok = put(&(PartRecord){parts[k]->type, parts[k]->bytes.size}, sizeof(PartRecord), answer) &&
             put(parts[k]->bytes.at, parts[k]->bytes.size, answer);
    arena_free(&arena);
    return ok;
}

static bool put_variable(const Reader *reader, hid_t file, const FileVariable *variable,
                         FILE *answer) {
    const ContentsEntry *entry = &variable->entry;
    const Whereabouts *found = variable->data;
    Record record = {.axes = entry->axes,
                     .depth = variable->depth,
                     .name_bytes = (Index)strlen(entry->name) + 1,
                     .class_bytes = (Index)strlen(entry->class_name) + 1,
                     .whereabouts = found ? *found : (Whereabouts){0},
                     .is_numeric = found != NULL,
                     .is_sparse = entry->sparse,
                     .is_complex = entry->complex,
                     .has_payload = found && found->bytes <= SMALL_BYTES &&
                                    axes_size(&entry->axes) > 0 &&
                                    choose_may_need(reader, entry->name)};
    return put(&record, sizeof record, answer) && put(entry->name, record.name_bytes, answer) &&
           put(entry->class_name, record.class_bytes, answer) &&
           (!record.has_payload ||
            put_payload(file, record.whereabouts.object, reader->scratch->error, answer));
}

static bool answer_with_listing(const void *source, Arena *arena, FILE *answer) {
    Reader reader = {.source = source, .scratch = arena};
    hid_t file = hdf5_open_file(reader.source->path);
    bool ok = walk_list(&reader, file);
    for (const FileVariable *variable = reader.first; ok && variable; variable = variable->next)
        ok = put_variable(&reader, file, variable, answer);
    return ok;
}

typedef struct {
    const char *path;
    hobj_ref_t object;
} Wanted;

static bool answer_with_payload(const void *context, Arena *arena, FILE *answer) {
    const Wanted *wanted = context;
    return put_payload(hdf5_open_file(wanted->path), wanted->object, arena->error, answer);
}

static double patience_for(double bytes) {
    return PATIENT_SECONDS + bytes / SLOWEST_BYTES_A_SECOND;
}

/* The child's memory may have been overwritten, so its answer is not trusted either. */
static bool take(Bytes *answer, Index size, Bytes *taken) {
    if (size < 0 || size > answer->size)
        return false;
    *taken = bytes_take(answer, size);
    return true;
}

static bool take_copy(Bytes *answer, size_t size, void *copy) {
    Bytes taken;
    return take(answer, (Index)size, &taken) && memcpy(copy, taken.at, size);
}

static const char *take_text(Bytes *answer, Index size) {
    Bytes text;
    return size > 0 && take(answer, size, &text) && !text.at[size - 1] ? (const char *)text.at
                                                                       : NULL;
}

static bool take_payload(Bytes *answer, Payload *payload) {
    Numbers *parts[] = PARTS_OF(payload);
    for (Index k = 0; k < COUNT_OF(parts); k++) {
        PartRecord part;
        if (!take_copy(answer, sizeof part, &part) || part.type < 0 || part.type > NUMBER_DOUBLE ||
            !take(answer, part.bytes, &parts[k]->bytes))
            return false;
        parts[k]->type = (NumberType)part.type;
        parts[k]->big_endian = HOST_IS_BIG_ENDIAN;
    }
    return true;
}

static bool load(Reader *reader, const FileVariable *variable, Arena *arena, Array *array) {
    const Whereabouts *found = variable->data;
    const ContentsEntry *entry = &variable->entry;
    if (shape_size(array->matrix.shape) == 0 && !entry->sparse)
        return matrix_create(array->matrix.shape, arena, &array->matrix);
    if (!machine_can_hold(2 * found->bytes, "reading it", arena->error))
        return false;
    Errand errand = {answer_with_payload, &(Wanted){reader->source->path, found->object},
                     patience_for(found->bytes), (Index)found->bytes, DAMAGED};
    Arena scratch = arena_create(arena->error);
    Bytes answer;
    Payload payload;
    bool ok = apart_run(&errand, &scratch, &answer) &&
              (take_payload(&answer, &payload) || reader_fail(reader, "%s", DAMAGED)) &&
              payload_check(&payload, entry, arena->error) &&
              payload_load(reader, &payload, entry->sparse, arena, &array->matrix);
    arena_free(&scratch);
    return ok;
}

static bool take_variable(Reader *reader, Bytes *listing) {
    Record record;
    if (!take_copy(listing, sizeof record, &record) || (unsigned)record.axes.count > MAX_AXES)
        return false;
    const char *name = take_text(listing, record.name_bytes);
    FileVariable *variable = reader_add(reader, name, (int)record.depth);
    if (!variable || !(variable->entry.class_name = take_text(listing, record.class_bytes)))
        return false;
    variable->entry.axes = record.axes;
    variable->entry.sparse = record.is_sparse;
    variable->entry.complex = record.is_complex;
    Payload payload;
    if (record.has_payload)
        return take_payload(listing, &payload) && payload_attach(reader, &payload, variable);
    return !record.is_numeric ||
           reader_set_loader(reader, variable, load, &record.whereabouts, sizeof(Whereabouts));
}

bool mat73_detect(Bytes bytes) {
    Elements elements;
    return elements_open(bytes, &elements) == MAT_FT_MAT73;
}

bool mat73_scan(Reader *reader, bool packed) {
    struct stat status;
    if (packed || stat(reader->source->path, &status) != 0 || !S_ISREG(status.st_mode))
        return reader_fail(reader, "a version 7.3 .mat cannot be read through a pipe or gzip; "
                                   "name the plain file");
    Errand errand = {answer_with_listing, reader->source, patience_for((double)status.st_size),
                     SMALL_BYTES, DAMAGED};
    Bytes listing;
    if (!hdf5_load(reader->scratch->error) || !apart_run(&errand, reader->scratch, &listing))
        return false;
    while (listing.size > 0)
        if (!take_variable(reader, &listing))
            return reader_fail(reader, "%s", DAMAGED);
    return true;
}
