/* Version 7.3, which is HDF5. That library trusts a file's index, so damage there can crash it. The
 * guard of this version is therefore a process: one lists the variables, and others send their
 * numbers, which are checked as they are loaded. */
#include "base/machine.h"
#include "io/apart.h"
#include "io/mat/hdf5.h"
#include "io/mat/mat.h"
#include "io/mat/variables.h"

#include <stdlib.h>

enum {
    BATCH_ENTRIES = 1 << 22, /* up to so many, the next variables come with the one asked for */
    /* What HDF5 may take before it is thought to run in circles: */
    PATIENT_SECONDS = 10,
    SLOWEST_BYTES_A_SECOND = 1 << 18,
};

static const char DAMAGED[] =
    "the file is truncated or corrupt (HDF5 cannot read it); copy or save it again";

typedef struct {
    const DataSource *source;
    const char *path;
    double bytes;
    bool (*list)(Reader *reader, const char *path);
    Index wanted; /* the number of the variable that a process is to send */
    Arena batch;  /* of the numbers that the last one sent */
    Bytes unread; /* of those */
} HdfFile;

/* What a listed variable's data is, in this process. */
typedef struct {
    HdfFile *file;
    Index number;
} Remote;

/* A listing is of these. */
typedef struct {
    Axes axes;
    Index depth, is_numeric, is_sparse, is_complex, name_bytes; /* the name follows */
    char class_name[16];
} Record;

/* A batch is of these, each followed by the bytes of its parts. */
typedef struct {
    Index number;
    struct {
        Index type, bytes;
    } parts[4];
} PayloadRecord;

#define PARTS_OF(payload)                                                                          \
    { &(payload)->values, &(payload)->imaginary, &(payload)->rows, &(payload)->starts }

/* Debian's matio stops at a function, and knows no class whose name h5py has written. Nor does
 * it notice that h5py calls the parts of a complex number r and i. */
static bool list_by_matio(Reader *reader, const char *path) {
    bool copes = variables_list_all(reader, path);
    for (const FileVariable *v = reader->first; copes && v; v = v->next)
        copes = strcmp(v->entry.class_name, "object") != 0 && !v->entry.complex;
    return copes;
}

static bool list_apart(const HdfFile *file, Arena *arena, Reader *reader) {
    setenv("HDF5_USE_FILE_LOCKING", "FALSE", false); /* clusters' file systems often have none */
    *reader = (Reader){.source = file->source, .scratch = arena};
    return file->list(reader, file->path);
}

static bool put(const void *data, Index size, FILE *answer) {
    return size == 0 || fwrite(data, (size_t)size, 1, answer) == 1;
}

static bool send_listing(const void *file, Arena *arena, FILE *answer) {
    Reader reader;
    bool ok = list_apart(file, arena, &reader);
    for (const FileVariable *v = reader.first; ok && v; v = v->next) {
        const ContentsEntry *entry = &v->entry;
        Record record = {entry->axes,   v->depth,       v->load != NULL,
                         entry->sparse, entry->complex, (Index)strlen(entry->name)};
        snprintf(record.class_name, sizeof record.class_name, "%s", entry->class_name);
        ok = put(&record, sizeof record, answer) && put(entry->name, record.name_bytes, answer);
    }
    return ok;
}

static bool send_payload(const FileVariable *variable, Index number, Error *error, FILE *answer) {
    Arena arena = arena_create(error);
    Payload payload = {0};
    const Numbers *parts[] = PARTS_OF(&payload);
    PayloadRecord record = {number};
    bool ok = ((const PayloadSource *)variable->data)->read(variable, &arena, &payload);
    for (Index k = 0; k < COUNT_OF(parts); k++) {
        record.parts[k].type = parts[k]->type;
        record.parts[k].bytes = parts[k]->bytes.size;
    }
    ok = ok && put(&record, sizeof record, answer);
    for (Index k = 0; ok && k < COUNT_OF(parts); k++)
        ok = put(parts[k]->bytes.at, parts[k]->bytes.size, answer);
    arena_free(&arena);
    return ok;
}

/* The variable that is wanted, and the next few, unless the source names it. */
static bool send_batch(const void *context, Arena *arena, FILE *answer) {
    const HdfFile *file = context;
    Reader reader;
    bool ok = list_apart(file, arena, &reader),
         wants_all = !file->source->variable && !file->source->key;
    Index number = 0, entries = 0;
    for (const FileVariable *v = reader.first; ok && v; v = v->next, number++) {
        if (number < file->wanted || !v->load)
            continue;
        entries += index_min(axes_size(&v->entry.axes), BATCH_ENTRIES);
        if (number > file->wanted && (!wants_all || entries >= BATCH_ENTRIES))
            break;
        ok = send_payload(v, number, arena->error, answer);
    }
    return ok;
}

static bool ask(HdfFile *file, bool (*send)(const void *, Arena *, FILE *), double likely_bytes,
                Arena *arena, Bytes *answer) {
    IsolatedTask task = {send, file,
                         PATIENT_SECONDS + (file->bytes + likely_bytes) / SLOWEST_BYTES_A_SECOND,
                         (Index)likely_bytes, DAMAGED};
    return apart_run(&task, arena, answer);
}

/* The other process's memory may have been overwritten, so its answer is not trusted either. */
static bool take(Bytes *answer, Index size, Bytes *taken) {
    if (size < 0 || size > answer->size)
        return false;
    *taken = bytes_take(answer, size);
    return true;
}

static bool take_record(Bytes *answer, size_t size, void *record) {
    Bytes taken;
    return take(answer, (Index)size, &taken) && memcpy(record, taken.at, size);
}

/* False unless the next in the batch is that of this variable. */
static bool take_payload(Bytes *batch, Index number, Payload *payload) {
    Numbers *parts[] = PARTS_OF(payload);
    PayloadRecord record;
    bool ok = take_record(batch, sizeof record, &record) && record.number == number;
    for (Index k = 0; ok && k < COUNT_OF(parts); k++) {
        *parts[k] =
            (Numbers){.type = (NumberType)record.parts[k].type, .big_endian = HOST_IS_BIG_ENDIAN};
        ok = record.parts[k].type >= 0 && record.parts[k].type <= NUMBER_DOUBLE &&
             take(batch, record.parts[k].bytes, &parts[k]->bytes);
    }
    return ok;
}

static bool load(Reader *reader, const FileVariable *variable, Arena *arena, Array *array) {
    const Remote *remote = variable->data;
    HdfFile *file = remote->file;
    Payload payload;
    if (!take_payload(&file->unread, remote->number, &payload)) {
        double bytes = variable->entry.sparse
                           ? 0
                           : (double)shape_doubles(array->matrix.shape) * sizeof(double);
        arena_free(&file->batch);
        file->wanted = remote->number;
        if (!machine_can_hold(bytes, "reading it", arena->error) ||
            !ask(file, send_batch, bytes, &file->batch, &file->unread))
            return false;
        if (!take_payload(&file->unread, remote->number, &payload))
            return reader_fail(reader, "%s", DAMAGED);
    }
    return payload_load(reader, &payload, &variable->entry, arena, &array->matrix);
}

static bool take_variable(Reader *reader, Remote remote, Bytes *listing) {
    Arena *scratch = reader->scratch;
    Record record;
    Bytes name;
    if (!take_record(listing, sizeof record, &record) || (unsigned)record.axes.count > MAX_AXES ||
        !take(listing, record.name_bytes, &name))
        return reader_fail(reader, "%s", DAMAGED);
    FileVariable *variable = reader_add(
        reader, arena_format(scratch, "%.*s", (int)name.size, name.at), (int)record.depth);
    if (!variable)
        return false;
    variable->entry = (ContentsEntry){
        variable->entry.name,
        arena_format(scratch, "%.*s", (int)sizeof record.class_name, record.class_name),
        record.axes, record.is_sparse, record.is_complex};
    return variable->entry.class_name &&
           (!record.is_numeric ||
            reader_set_loader(reader, variable, load, &remote, sizeof remote));
}

static void free_batch(void *file) {
    arena_free(&((HdfFile *)file)->batch);
}

bool mat73_scan(Reader *reader, Bytes bytes) {
    Arena *scratch = reader->scratch;
    const char *path = reader_path_of(reader, bytes);
    HdfFile *file =
        path && variables_load_library(scratch->error) ? ARENA_NEW(scratch, HdfFile, 1) : NULL;
    if (!file)
        return false;
    *file = (HdfFile){reader->source, path, (double)bytes.size, list_by_matio,
                      .batch = arena_create(&(Error){0})};
    Bytes listing;
    bool listed = ask(file, send_listing, 0, &file->batch, &listing);
    file->batch.error = scratch->error;
    file->list = listed ? list_by_matio : hdf5_list;
    if (!arena_defer(scratch, free_batch, file) ||
        (!listed && !ask(file, send_listing, 0, &file->batch, &listing)))
        return false;
    for (Index number = 0; listing.size > 0; number++)
        if (!take_variable(reader, (Remote){file, number}, &listing))
            return false;
    return true;
}
