/* An array is a dataset, with the attribute MATLAB_class; if it is empty, the dataset holds its
 * sizes. A sparse matrix is a group of data, ir and jc. A cell is a dataset of references. A struct
 * is a group of its fields; in a struct array, each is a dataset of references without a class.
 * A negative id is a failure, and passes through HDF5's calls. */
#include "io/mat/hdf5.h"

#include "io/library.h"
#include "io/mat/variables.h"

#include <hdf5.h>

/* clang-format off */
#define FUNCTIONS(X) \
    X(H5Fopen) X(H5Oopen) X(H5Iget_type) X(H5Literate) X(H5Lexists) X(H5Rdereference2) X(H5Aexists) \
    X(H5Aopen) X(H5Aget_storage_size) X(H5Aget_type) X(H5Aread) X(H5Dget_space) X(H5Dget_type) \
    X(H5Dget_create_plist) X(H5Pall_filters_avail) X(H5Dread) X(H5Sget_simple_extent_dims) \
    X(H5Sget_simple_extent_npoints) X(H5Tcreate) X(H5Tinsert) X(H5Tget_class) X(H5Tget_sign) \
    X(H5Tget_size) X(H5Tget_native_type) X(H5Tget_nmembers) X(H5Tget_member_name) \
    X(H5Tget_member_type) X(H5Tis_variable_str)
/* clang-format on */

static struct { FUNCTIONS(LIBRARY_MEMBER) } h5;

static hid_t native(hid_t type) {
    return h5.H5Tget_native_type(type, H5T_DIR_ASCEND);
}

/* h5py's booleans are an enumeration. */
static NumberType number_type_of(hid_t type) {
    H5T_class_t kind = h5.H5Tget_class(type);
    bool is_whole = kind == H5T_INTEGER || kind == H5T_ENUM;
    NumberType first = !is_whole                              ? NUMBER_SINGLE
                       : h5.H5Tget_sign(type) == H5T_SGN_NONE ? NUMBER_UINT8
                                                              : NUMBER_INT8;
    NumberType last = is_whole ? NUMBER_UINT64 : kind == H5T_FLOAT ? NUMBER_DOUBLE : NUMBER_NONE;
    for (NumberType found = first; found <= last; found += is_whole ? 2 : 1)
        if ((size_t)number_type_size(found) == h5.H5Tget_size(type))
            return found;
    return NUMBER_NONE;
}

/* In the type that it was written in, so a text's padding does not matter. NULL if it is absent. */
static void *read_attribute(hid_t object, const char *name, Arena *arena, hid_t *type) {
    if (h5.H5Aexists(object, name) <= 0)
        return NULL;
    hid_t attribute = h5.H5Aopen(object, name, H5P_DEFAULT);
    *type = native(h5.H5Aget_type(attribute));
    void *value = arena_alloc(arena, (Index)h5.H5Aget_storage_size(attribute) + 1, sizeof(double));
    return value && h5.H5Aread(attribute, *type, value) >= 0 ? value : NULL;
}

/* "" if it has none. */
static const char *class_of(hid_t object, Arena *arena) {
    hid_t type;
    const void *text = read_attribute(object, "MATLAB_class", arena, &type);
    if (text && h5.H5Tis_variable_str(type) > 0)
        text = *(const char *const *)text;
    return text && h5.H5Tget_class(type) == H5T_STRING ? text : "";
}

/* NONE if it has none. */
static Index count_attribute(hid_t object, const char *name, Arena *arena) {
    hid_t type;
    const void *bytes = read_attribute(object, name, arena, &type);
    Numbers number = {{bytes}, bytes ? number_type_of(type) : NUMBER_NONE, HOST_IS_BIG_ENDIAN};
    double value = number.type != NUMBER_NONE ? numbers_at(number, 0) : NONE;
    return value >= 0 && value < (double)INT64_MAX ? (Index)value : NONE;
}

typedef struct {
    bool is_group;        /* else a dataset, which the rest describes */
    Axes axes;            /* the fastest first */
    hid_t stored, number; /* the types of an entry in the file, and of one number in memory */
    bool is_complex, holds_references;
} Hdf5Object;

static bool read_form(hid_t object, Hdf5Object *form) {
    *form = (Hdf5Object){.is_group = h5.H5Iget_type(object) == H5I_GROUP, .axes = {2, {1, 1}}};
    if (form->is_group)
        return true;
    hid_t type = form->stored = h5.H5Dget_type(object), space = h5.H5Dget_space(object);
    form->is_complex = h5.H5Tget_class(type) == H5T_COMPOUND && h5.H5Tget_nmembers(type) == 2;
    form->holds_references =
        h5.H5Tget_class(type) == H5T_REFERENCE && h5.H5Tget_size(type) == sizeof(hobj_ref_t);
    form->number = native(form->is_complex ? h5.H5Tget_member_type(type, 0) : type);
    hsize_t sizes[H5S_MAX_RANK];
    int rank = h5.H5Sget_simple_extent_dims(space, sizes, NULL);
    form->axes = (Axes){rank > 0 ? rank : 2, {h5.H5Sget_simple_extent_npoints(space), 1}};
    for (int i = 0; i < rank; i++)
        form->axes.sizes[i] = (Index)(sizes[rank - 1 - i] & INT64_MAX);
    return rank >= 0 && form->axes.sizes[0] >= 0;
}

static void *read_dataset(hid_t dataset, const Hdf5Object *form, hid_t type, Arena *arena) {
    if (h5.H5Pall_filters_avail(h5.H5Dget_create_plist(dataset)) == 0) {
        error_set(
            arena->error, ERROR_INPUT,
            "it is compressed by a filter that HDF5 lacks, such as h5py's lzf; save it with gzip");
        return NULL;
    }
    void *data =
        type >= 0 ? arena_alloc(arena, axes_size(&form->axes), h5.H5Tget_size(type)) : NULL;
    return data && h5.H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, data) >= 0 ? data
                                                                                       : NULL;
}

/* The real (0) or the imaginary part (1). A complex number is a pair, whatever the two are called.
 */
static bool read_numbers(hid_t dataset, unsigned part, Arena *arena, Numbers *numbers) {
    Hdf5Object form;
    if (!read_form(dataset, &form) || form.is_group || number_type_of(form.number) == NUMBER_NONE)
        return false;
    hid_t type =
        form.is_complex ? h5.H5Tcreate(H5T_COMPOUND, h5.H5Tget_size(form.number)) : form.number;
    if (form.is_complex)
        h5.H5Tinsert(type, h5.H5Tget_member_name(form.stored, part), 0, form.number);
    const void *data = read_dataset(dataset, &form, type, arena);
    Index bytes = data ? axes_size(&form.axes) * (Index)h5.H5Tget_size(type) : 0;
    *numbers = (Numbers){{data, bytes}, number_type_of(form.number), HOST_IS_BIG_ENDIAN};
    return data != NULL;
}

static hid_t open_member(hid_t group, const char *name) {
    return h5.H5Lexists(group, name, H5P_DEFAULT) > 0 ? h5.H5Oopen(group, name, H5P_DEFAULT)
                                                      : H5I_INVALID_HID;
}

typedef struct {
    PayloadSource source;
    hid_t values, rows, starts; /* a sparse matrix of zeros has only the last */
} Datasets;

static bool read_payload(const FileVariable *variable, Arena *arena, Payload *payload) {
    const Datasets *from = variable->data;
    const ContentsEntry *entry = &variable->entry;
    *payload = (Payload){0};
    if (entry->sparse && (!read_numbers(from->starts, 0, arena, &payload->starts) ||
                          (from->rows >= 0 && !read_numbers(from->rows, 0, arena, &payload->rows))))
        return false;
    return from->values < 0 || axes_size(&entry->axes) == 0 ||
           (read_numbers(from->values, 0, arena, &payload->values) &&
            (!entry->complex || read_numbers(from->values, 1, arena, &payload->imaginary)));
}

static bool attach(Reader *reader, FileVariable *variable, Datasets datasets) {
    Hdf5Object form;
    variable->entry.complex = read_form(datasets.values, &form) && form.is_complex;
    datasets.source.read = read_payload;
    return reader_set_loader(reader, variable, payload_load_from_source, &datasets,
                             sizeof datasets);
}

static bool list_sparse(Reader *reader, hid_t group, Index rows, FileVariable *variable) {
    Datasets datasets = {
        {0}, open_member(group, "data"), open_member(group, "ir"), open_member(group, "jc")};
    Hdf5Object starts;
    if (!read_form(datasets.starts, &starts) || axes_size(&starts.axes) == 0)
        return false;
    variable->entry.sparse = true;
    variable->entry.axes = (Axes){2, {rows, axes_size(&starts.axes) - 1}};
    return attach(reader, variable, datasets);
}

static bool read_empty_axes(hid_t dataset, Arena *arena, Axes *axes) {
    Numbers sizes;
    if (!read_numbers(dataset, 0, arena, &sizes))
        return false;
    *axes = (Axes){0};
    for (Index k = 0; k < numbers_count(sizes); k++) {
        double size = numbers_at(sizes, k);
        if (!(size >= 0 && size <= MAX_DIMENSION) || !axes_append(axes, (Index)size, arena->error))
            return false;
    }
    if (axes_size(axes) > 0)
        *axes = (Axes){2, {0, 0}};
    return true;
}

static bool list_object(Reader *reader, hid_t object, const char *name, int depth);

/* The members of a cell, or with a field's name those of a struct array. */
static bool list_referenced(Reader *reader, hid_t dataset, const Hdf5Object *form,
                            const FileVariable *parent, const char *field) {
    const hobj_ref_t *references =
        form->holds_references ? read_dataset(dataset, form, form->stored, reader->scratch) : NULL;
    bool ok = references != NULL;
    for (Index i = 0; ok && i < axes_size(&form->axes); i++)
        ok = list_object(reader,
                         h5.H5Rdereference2(dataset, H5P_DEFAULT, H5R_OBJECT, &references[i]),
                         field ? reader_field_name(reader, parent, i, field)
                               : reader_cell_name(reader, parent, i),
                         parent->depth + 1);
    return ok;
}

typedef struct {
    Reader *reader;
    FileVariable *parent; /* NULL for the file itself */
} Group;

static bool list_member(Reader *reader, FileVariable *parent, hid_t object, const char *name) {
    Hdf5Object form;
    if (!parent)
        return list_object(reader, object, arena_format(reader->scratch, "%s", name), 0);
    if (*class_of(object, reader->scratch) || !read_form(object, &form) || !form.holds_references)
        return list_object(reader, object, reader_field_name(reader, parent, 0, name),
                           parent->depth + 1);
    parent->entry.axes = form.axes;
    return list_referenced(reader, object, &form, parent, name);
}

/* A link may lead to another file. #refs# and #subsystem# hold what cells and objects refer to. */
static herr_t visit_member(hid_t id, const char *name, const H5L_info_t *link, void *context) {
    const Group *group = context;
    bool is_skipped = link->type != H5L_TYPE_HARD || (!group->parent && name[0] == '#');
    return is_skipped || list_member(group->reader, group->parent, open_member(id, name), name)
               ? 0
               : -1;
}

static bool list_group(hid_t id, Group group) {
    return h5.H5Literate(id, H5_INDEX_NAME, H5_ITER_INC, NULL, visit_member, &group) >= 0;
}

/* Without a class, as h5py leaves it, an object is what its form suggests. */
static Index class_code_of(const char *name, const Hdf5Object *form) {
    NumberType type = form->is_group ? NUMBER_NONE : number_type_of(form->number);
    if (!*name)
        name = form->is_group           ? "struct"
               : form->holds_references ? "cell"
               : type != NUMBER_NONE    ? number_type_name(type)
                                        : "object";
    if (strcmp(name, "logical") == 0 || strcmp(name, "canonical empty") == 0)
        return MAT_C_DOUBLE;
    if (strcmp(name, "function_handle") == 0)
        return MAT_C_FUNCTION;
    for (Index code = MAT_C_CELL; code <= MAT_C_UINT64; code++)
        if (strcmp(name, variables_class_name(code)) == 0)
            return code;
    return MAT_C_OBJECT;
}

static bool list_object(Reader *reader, hid_t object, const char *name, int depth) {
    Arena *arena = reader->scratch;
    FileVariable *variable = reader_add(reader, name, depth);
    Hdf5Object form;
    if (!variable || !read_form(object, &form))
        return false;
    ContentsEntry *entry = &variable->entry;
    const char *class_name = class_of(object, arena);
    Index code = class_code_of(class_name, &form),
          rows = count_attribute(object, "MATLAB_sparse", arena);
    entry->class_name = strcmp(class_name, "logical") == 0 ? "logical" : variables_class_name(code);
    entry->axes = code == MAT_C_OBJECT ? (Axes){2, {1, 1}} : form.axes;
    if (form.is_group && rows != NONE)
        return list_sparse(reader, object, rows, variable);
    if (form.is_group)
        return code != MAT_C_STRUCT || list_group(object, (Group){reader, variable});
    if (count_attribute(object, "MATLAB_empty", arena) > 0 &&
        !read_empty_axes(object, arena, &entry->axes))
        return false;
    if (code == MAT_C_CELL && axes_size(&entry->axes) > 0)
        return list_referenced(reader, object, &form, variable, NULL);
    return !variables_are_numeric(code) || attach(reader, variable, (Datasets){.values = object});
}

bool hdf5_list(Reader *reader, const char *path) {
    enum { READ_ONLY = 0 }; /* H5F_ACC_RDONLY would call the library by name */
    __typeof__(h5) *library = &h5;
    const LibraryFunction functions[] = {FUNCTIONS(LIBRARY_FUNCTION)};
    /* matio brings HDF5 with it. */
    return library_load(MATIO_SONAME, functions, COUNT_OF(functions), reader->scratch->error) &&
           list_group(h5.H5Fopen(path, READ_ONLY, H5P_DEFAULT), (Group){reader, NULL});
}
