#include "io/mat/variables.h"

#include "base/machine.h"
#include "io/library.h"

#include <limits.h>
#include <stdio.h>

/* clang-format off */
#define FUNCTIONS(X) \
    X(Mat_LogInitFunc) X(Mat_Open) X(Mat_Close) X(Mat_VarReadNextInfo) X(Mat_VarDuplicate) \
    X(Mat_VarReadDataAll) X(Mat_VarReadDataLinear) X(Mat_VarFree) X(Mat_VarGetNumberOfFields) \
    X(Mat_VarGetStructFieldnames)
/* clang-format on */

static struct { FUNCTIONS(LIBRARY_MEMBER) } matio;

/* matio tells of most failures only in its log, whose handler takes no context. */
static char complaint[128];

static void note_complaint(int level, char *message) {
    if (level <= MATIO_LOG_LEVEL_WARNING && !*complaint)
        snprintf(complaint, sizeof complaint, "matio: %.*s", (int)strcspn(message, "\n"), message);
}

static bool went_well(bool succeeded, Error *error) {
    bool ok = (succeeded && !*complaint) ||
              fail_damaged(error, *complaint ? complaint : "matio cannot read it");
    *complaint = '\0';
    return ok;
}

NumberType variables_number_type(Index mat_type) {
    static const NumberType types[] = {
        [MAT_T_INT8] = NUMBER_INT8,     [MAT_T_UINT8] = NUMBER_UINT8,
        [MAT_T_INT16] = NUMBER_INT16,   [MAT_T_UINT16] = NUMBER_UINT16,
        [MAT_T_INT32] = NUMBER_INT32,   [MAT_T_UINT32] = NUMBER_UINT32,
        [MAT_T_INT64] = NUMBER_INT64,   [MAT_T_UINT64] = NUMBER_UINT64,
        [MAT_T_SINGLE] = NUMBER_SINGLE, [MAT_T_DOUBLE] = NUMBER_DOUBLE,
    };
    return mat_type < COUNT_OF(types) ? types[mat_type] : NUMBER_NONE;
}

const char *variables_class_name(Index mat_class) {
    static const char *const names[] = {
        [MAT_C_CELL] = "cell",     [MAT_C_STRUCT] = "struct",     [MAT_C_OBJECT] = "object",
        [MAT_C_CHAR] = "char",     [MAT_C_SPARSE] = "double",     [MAT_C_DOUBLE] = "double",
        [MAT_C_SINGLE] = "single", [MAT_C_INT8] = "int8",         [MAT_C_UINT8] = "uint8",
        [MAT_C_INT16] = "int16",   [MAT_C_UINT16] = "uint16",     [MAT_C_INT32] = "int32",
        [MAT_C_UINT32] = "uint32", [MAT_C_INT64] = "int64",       [MAT_C_UINT64] = "uint64",
        [MAT_C_OPAQUE] = "object", [MAT_C_FUNCTION] = "function",
    };
    return mat_class < COUNT_OF(names) ? names[mat_class] : NULL;
}

bool variables_load_library(Error *error) {
    __typeof__(matio) *library = &matio;
    const LibraryFunction functions[] = {FUNCTIONS(LIBRARY_FUNCTION)};
    return library_load(MATIO_SONAME, functions, COUNT_OF(functions), error);
}

static void close_file(void *file) {
    matio.Mat_Close(file);
}

static void free_variable(void *variable) {
    matio.Mat_VarFree(variable);
}

mat_t *variables_open(const char *path, Arena *arena) {
    if (!path || !variables_load_library(arena->error))
        return NULL;
    /* Newer versions declare the message const. */
    __extension__ matio.Mat_LogInitFunc("falc", (void *)note_complaint);
    *complaint = '\0';
    mat_t *file = matio.Mat_Open(path, MAT_ACC_RDONLY);
    return (!file || arena_defer(arena, close_file, file)) && went_well(file, arena->error) ? file
                                                                                            : NULL;
}

typedef struct {
    PayloadSource source;
    mat_t *file;
    const matvar_t *variable; /* without its data */
} MatEntry;

static Numbers numbers_of(const void *data, Index count, NumberType type) {
    Index bytes = data ? count * number_type_size(type) : 0;
    return (Numbers){{data, bytes}, type, HOST_IS_BIG_ENDIAN};
}

/* The data goes to a copy of the variable, so that it can be freed apart from the rest. */
static bool read_payload(const FileVariable *listed, Arena *arena, Payload *payload) {
    const MatEntry *stored = listed->data;
    Index count = axes_size(&listed->entry.axes);
    *payload = (Payload){0};
    if (count == 0 && !listed->entry.sparse)
        return true;
    double bytes =
        listed->entry.sparse ? 0 : (double)count * (1 + listed->entry.complex) * sizeof(double);
    if (!machine_can_hold(bytes, "reading it", arena->error))
        return false;
    matvar_t *read = matio.Mat_VarDuplicate(stored->variable, true);
    if ((read && !arena_defer(arena, free_variable, read)) ||
        !went_well(read && matio.Mat_VarReadDataAll(stored->file, read) == 0 && read->data,
                   arena->error))
        return false;
    const void *values = read->data;
    if (listed->entry.sparse) {
        const mat_sparse_t *sparse = read->data;
        payload->rows = numbers_of(sparse->ir, sparse->nir, NUMBER_UINT32);
        payload->starts = numbers_of(sparse->jc, sparse->njc, NUMBER_UINT32);
        values = sparse->data;
        count = sparse->ndata;
    }
    NumberType type = variables_number_type(read->data_type);
    const mat_complex_split_t *parts = read->isComplex ? values : NULL;
    payload->values = numbers_of(parts ? parts->Re : values, count, type);
    payload->imaginary = numbers_of(parts ? parts->Im : NULL, count, type);
    return true;
}

/* A dense, real matrix needs no copy: matio decodes it in place, as the class that it is told. */
static bool load(Reader *reader, const FileVariable *listed, Arena *arena, Array *array) {
    const MatEntry *stored = listed->data;
    Matrix *matrix = &array->matrix;
    Index count = shape_size(matrix->shape);
    if (listed->entry.sparse || listed->entry.complex || count == 0 || count > INT_MAX)
        return payload_load_from_source(reader, listed, arena, array);
    matvar_t as_doubles = *stored->variable;
    as_doubles.class_type = MAT_C_DOUBLE;
    return matrix_create(matrix->shape, arena, matrix) &&
           went_well(matio.Mat_VarReadDataLinear(stored->file, &as_doubles, matrix->values, 0, 1,
                                                 (int)count) == 0,
                     arena->error);
}

static bool list(Reader *reader, mat_t *file, matvar_t *variable, const char *name, int depth);

/* The members of a cell, or all the fields of each struct in turn. */
static bool list_members(Reader *reader, mat_t *file, matvar_t *variable,
                         const FileVariable *parent) {
    bool is_cell = variable->class_type == MAT_C_CELL;
    Index fields = is_cell ? 1 : matio.Mat_VarGetNumberOfFields(variable);
    char *const *names = is_cell ? NULL : matio.Mat_VarGetStructFieldnames(variable);
    matvar_t **members = (matvar_t **)variable->data;
    Index count = members ? (Index)(variable->nbytes / sizeof(void *)) : 0;
    for (Index k = 0; fields > 0 && k < count; k++)
        if (!went_well(members[k], reader->scratch->error) ||
            !list(reader, file, members[k],
                  names ? reader_field_name(reader, parent, k / fields, names[k % fields])
                        : reader_cell_name(reader, parent, k),
                  parent->depth + 1))
            return false;
    return true;
}

static bool list(Reader *reader, mat_t *file, matvar_t *variable, const char *name, int depth) {
    FileVariable *listed = reader_add(reader, name, depth);
    if (!listed)
        return false;
    ContentsEntry *entry = &listed->entry;
    for (int k = 0; variable->dims && k < variable->rank; k++)
        if (!axes_append(&entry->axes, (Index)(variable->dims[k] & INT64_MAX),
                         reader->scratch->error))
            return false;
    Index kind = variable->class_type;
    if (entry->axes.count == 0)
        entry->axes = (Axes){.count = 2};
    if (kind == MAT_C_EMPTY)
        kind = axes_size(&entry->axes) == 0 ? MAT_C_DOUBLE : MAT_C_OBJECT;
    entry->class_name = variable->isLogical ? "logical" : variables_class_name(kind);
    entry->sparse = kind == MAT_C_SPARSE;
    entry->complex = variable->isComplex && variables_are_numeric(kind);
    if (kind == MAT_C_CELL || kind == MAT_C_STRUCT)
        return list_members(reader, file, variable, listed);
    MatEntry stored = {{read_payload}, file, variable};
    return !variables_are_numeric(kind) ||
           reader_set_loader(reader, listed, load, &stored, sizeof stored);
}

bool variables_list_next(Reader *reader, mat_t *file, bool *ended) {
    matvar_t *variable = matio.Mat_VarReadNextInfo(file);
    *ended = !variable;
    if ((variable && !arena_defer(reader->scratch, free_variable, variable)) ||
        !went_well(true, reader->scratch->error))
        return false;
    /* The one without a name is MATLAB's own store for objects and functions. */
    return *ended || !variable->name || !*variable->name ||
           list(reader, file, variable, variable->name, 0);
}

bool variables_list_all(Reader *reader, const char *path) {
    mat_t *file = variables_open(path, reader->scratch);
    for (bool ended = false; file && !ended;)
        if (!variables_list_next(reader, file, &ended))
            return false;
    return file != NULL;
}
