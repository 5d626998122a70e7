#include "base/machine.h"
#include "io/mat/element.h"
#include "io/mat/library.h"
#include "io/mat/mat.h"
#include "io/mat/payload.h"

#include <sys/stat.h>

typedef struct {
    mat_t *file;
    matvar_t *variable;
} Handle;

static Matio matio;

/* matio may report a fault only to its log, whose handler takes no context. */
static bool complained;

static void note_complaint(int level, char *message) {
    (void)message;
    complained |= level <= MATIO_LOG_LEVEL_WARNING;
}

static bool fail_in_hdf5(Reader *reader) {
    return fail_damaged(reader->scratch->error, "HDF5 cannot read it");
}

static void close_file(void *file) {
    matio.Close(file);
}

static void free_variable(void *variable) {
    matio.VarFree(variable);
}

static Numbers numbers_of(const void *data, size_t count, enum matio_types type) {
    NumberType known = data ? element_number_type(type) : NUMBER_NONE;
    return (Numbers){{data, (Index)count * number_type_size(known)}, known, HOST_IS_BIG_ENDIAN};
}

static Payload payload_of(const matvar_t *v) {
    const mat_sparse_t *sparse = v->class_type == MAT_C_SPARSE ? v->data : NULL;
    size_t size = matio.SizeOf(v->data_type);
    size_t count = sparse ? sparse->ndata : size ? v->nbytes / size : 0;
    const void *data = sparse ? sparse->data : v->data;
    const mat_complex_split_t *split = v->isComplex ? data : NULL;
    Payload payload = {.values = numbers_of(split ? split->Re : data, count, v->data_type),
                       .imaginary = numbers_of(split ? split->Im : NULL, count, v->data_type)};
    if (sparse) {
        payload.rows = numbers_of(sparse->ir, sparse->nir, MAT_T_UINT32);
        payload.starts = numbers_of(sparse->jc, sparse->njc, MAT_T_UINT32);
    }
    return payload;
}

static bool load(Reader *reader, const FileVariable *variable, Arena *arena, Array *array) {
    Matrix *matrix = &array->matrix;
    const Handle *handle = variable->data;
    if (shape_size(matrix->shape) == 0)
        return matrix_create(matrix->shape, arena, matrix);
    /* matio would report a want of memory like any other fault. */
    double bytes = (double)shape_size(matrix->shape) *
                   (double)(sizeof(double) + matio.SizeOf(handle->variable->data_type));
    if (!variable->entry.sparse && !machine_can_hold(bytes, "reading it", arena->error))
        return false;
    complained = false;
    if (matio.VarReadDataAll(handle->file, handle->variable) != 0 || complained)
        return fail_in_hdf5(reader);
    Payload payload = payload_of(handle->variable);
    return payload_check(&payload, &variable->entry, arena->error) &&
           payload_load(reader, &payload, variable->entry.sparse, arena, matrix);
}

static bool describe(Reader *reader, Handle handle, FileVariable *variable) {
    const matvar_t *v = handle.variable;
    ContentsEntry *entry = &variable->entry;
    for (int i = 0; v->dims && i < v->rank; i++)
        if (!axes_append(&entry->axes, v->dims[i] > INT64_MAX ? INT64_MAX : (Index)v->dims[i],
                         reader->scratch->error))
            return false;
    const char *class_name = v->isLogical ? "logical" : mat_class_name(v->class_type);
    entry->class_name = class_name ? class_name : "object";
    if (!mat_class_is_numeric(v->class_type))
        return true;
    entry->sparse = v->class_type == MAT_C_SPARSE;
    entry->complex = v->isComplex;
    return reader_set_loader(reader, variable, load, &handle, sizeof handle);
}

static bool scan_variable(Reader *reader, Handle handle, const char *name, int depth) {
    matvar_t *v = handle.variable;
    FileVariable *variable = reader_add(reader, name, depth);
    if (!variable || !describe(reader, handle, variable))
        return false;
    if (!v->data || (v->class_type != MAT_C_CELL && v->class_type != MAT_C_STRUCT))
        return true;
    matvar_t **members = v->data;
    Index fields = v->class_type == MAT_C_STRUCT ? matio.VarGetNumberOfFields(v) : 0;
    for (Index i = 0; i < (Index)(v->nbytes / sizeof *members); i++) {
        const char *member = fields ? reader_field_name(reader, variable, i / fields,
                                                        matio.VarGetStructFieldnames(v)[i % fields])
                                    : reader_cell_name(reader, variable, i);
        if (members[i] &&
            !scan_variable(reader, (Handle){handle.file, members[i]}, member, depth + 1))
            return false;
    }
    return true;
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
    if (!matio_load(&matio, reader->scratch->error))
        return false;
    matio.LogInitFunc("falc", note_complaint);
    complained = false;
    mat_t *file = matio.Open(reader->source->path, MAT_ACC_RDONLY);
    if (!file)
        return fail_in_hdf5(reader);
    if (!arena_defer(reader->scratch, close_file, file))
        return false;
    for (matvar_t *v; !complained && (v = matio.VarReadNextInfo(file));)
        if (!arena_defer(reader->scratch, free_variable, v) ||
            (v->name && !scan_variable(reader, (Handle){file, v}, v->name, 0)))
            return false;
    return !complained || fail_in_hdf5(reader);
}
