/* An array is a dataset, with the attribute MATLAB_class; if it is empty, the dataset holds its
 * sizes. A sparse matrix is a group of data, ir and jc. A cell is a dataset of references. A struct
 * is a group of its fields; in a struct array, each is a dataset of references without a class. */
#include "io/mat/v73/walk.h"

#include "io/mat/element.h"

#define CLASS "MATLAB_class"
#define SPARSE_ROWS "MATLAB_sparse"

static bool list_object(Reader *reader, hid_t object, const char *name, int depth);

static bool has_member(const Hdf5Members *members, const char *name) {
    for (Index k = 0; k < members->count; k++)
        if (strcmp(members->names[k], name) == 0)
            return true;
    return false;
}

static bool form_of_member(hid_t group, const char *name, Hdf5Form *form) {
    hid_t member = hdf5_open_member(group, name);
    bool ok = hdf5_form(member, form);
    hdf5_close(member);
    return ok;
}

static bool set_whereabouts(Reader *reader, hid_t object, double bytes, FileVariable *variable) {
    Whereabouts found = {.bytes = bytes};
    return hdf5_refer(object, &found.object) &&
           reader_set_loader(reader, variable, NULL, &found, sizeof found);
}

static double bytes_of(const Hdf5Form *form) {
    return (double)axes_size(&form->axes) * (double)number_type_size(form->type) *
           (1 + form->is_complex);
}

/* One of zeros alone has neither data nor ir. */
static bool list_sparse(Reader *reader, hid_t group, FileVariable *variable) {
    Hdf5Members members;
    Hdf5Form starts, values = {0};
    if (!hdf5_members(group, reader->scratch, &members) || !has_member(&members, "jc") ||
        !form_of_member(group, "jc", &starts) || axes_size(&starts.axes) == 0 ||
        (has_member(&members, "data") && !form_of_member(group, "data", &values)))
        return false;
    variable->entry.sparse = true;
    variable->entry.complex = values.is_complex;
    variable->entry.axes =
        (Axes){2, {hdf5_natural(group, SPARSE_ROWS), axes_size(&starts.axes) - 1}};
    double rows = (double)axes_size(&values.axes) * sizeof(uint64_t);
    return set_whereabouts(reader, group, bytes_of(&starts) + rows + bytes_of(&values), variable);
}

static bool read_empty_axes(hid_t dataset, Arena *arena, Axes *axes) {
    Numbers sizes;
    if (!hdf5_numbers(dataset, HDF5_REAL, arena, &sizes))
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

/* Those of a cell, or with a field's name those of a struct array. */
static bool list_referenced(Reader *reader, hid_t dataset, const FileVariable *parent,
                            const char *field) {
    Hdf5Form form;
    const hobj_ref_t *references = hdf5_references(dataset, reader->scratch);
    bool ok = references && hdf5_form(dataset, &form);
    for (Index i = 0; ok && i < axes_size(&form.axes); i++)
        ok = list_object(reader, hdf5_follow(dataset, references[i]),
                         field ? reader_field_name(reader, parent, i, field)
                               : reader_cell_name(reader, parent, i),
                         parent->depth + 1);
    return ok;
}

static bool list_field(Reader *reader, hid_t group, const char *field, FileVariable *parent) {
    hid_t object = hdf5_open_member(group, field);
    const char *class_name = hdf5_text(object, CLASS, reader->scratch);
    Hdf5Form form;
    if (!class_name || !hdf5_form(object, &form))
        return false;
    if (*class_name || !form.holds_references)
        return list_object(reader, object, reader_field_name(reader, parent, 0, field),
                           parent->depth + 1);
    parent->entry.axes = form.axes;
    bool ok = list_referenced(reader, object, parent, field);
    hdf5_close(object);
    return ok;
}

static bool list_fields(Reader *reader, hid_t group, FileVariable *parent) {
    Hdf5Members fields;
    bool ok = hdf5_members(group, reader->scratch, &fields);
    for (Index k = 0; ok && k < fields.count; k++)
        ok = list_field(reader, group, fields.names[k], parent);
    return ok;
}

/* Without a class, as h5py leaves it, an object is what its form suggests. */
static Index class_code_of(const char *name, const Hdf5Form *form) {
    if (!*name)
        name = form->is_group              ? "struct"
               : form->holds_references    ? "cell"
               : form->type != NUMBER_NONE ? number_type_name(form->type)
                                           : "object";
    if (strcmp(name, "logical") == 0)
        return MAT_C_UINT8;
    if (strcmp(name, "canonical empty") == 0)
        return MAT_C_DOUBLE;
    if (strcmp(name, "function_handle") == 0)
        return MAT_C_FUNCTION;
    for (Index code = MAT_C_CELL; code <= MAT_C_UINT64; code++)
        if (strcmp(name, mat_class_name(code)) == 0)
            return code;
    return MAT_C_OBJECT;
}

static bool describe(Reader *reader, hid_t object, FileVariable *variable) {
    ContentsEntry *entry = &variable->entry;
    const char *name = hdf5_text(object, CLASS, reader->scratch);
    Hdf5Form form;
    if (!name || !hdf5_form(object, &form))
        return false;
    Index code = class_code_of(name, &form);
    entry->class_name = strcmp(name, "logical") == 0 ? "logical" : mat_class_name(code);
    entry->axes = form.is_group || code == MAT_C_OBJECT ? (Axes){2, {1, 1}} : form.axes;
    if (form.is_group && hdf5_natural(object, SPARSE_ROWS) != NONE)
        return list_sparse(reader, object, variable);
    if (form.is_group)
        return code != MAT_C_STRUCT || list_fields(reader, object, variable);
    if (hdf5_natural(object, "MATLAB_empty") > 0 &&
        !read_empty_axes(object, reader->scratch, &entry->axes))
        return false;
    if (code == MAT_C_CELL && axes_size(&entry->axes) > 0)
        return list_referenced(reader, object, variable, NULL);
    entry->complex = form.is_complex;
    return !mat_class_is_numeric(code) ||
           set_whereabouts(reader, object, bytes_of(&form), variable);
}

/* It closes the object. */
static bool list_object(Reader *reader, hid_t object, const char *name, int depth) {
    FileVariable *variable = reader_add(reader, name, depth);
    bool ok = variable && describe(reader, object, variable);
    hdf5_close(object);
    return ok;
}

/* #refs# and #subsystem# hold what cells and objects refer to. */
bool walk_list(Reader *reader, hid_t file) {
    Hdf5Members top;
    bool ok = hdf5_members(file, reader->scratch, &top);
    for (Index k = 0; ok && k < top.count; k++)
        ok = top.names[k][0] == '#' ||
             list_object(reader, hdf5_open_member(file, top.names[k]), top.names[k], 0);
    return ok;
}

static bool read_values(hid_t dataset, Arena *arena, Payload *payload) {
    return hdf5_numbers(dataset, HDF5_REAL, arena, &payload->values) &&
           hdf5_numbers(dataset, HDF5_IMAGINARY, arena, &payload->imaginary);
}

static bool read_sparse(hid_t group, Arena *arena, Payload *payload) {
    Hdf5Members members;
    bool ok = hdf5_members(group, arena, &members);
    for (Index k = 0; ok && k < members.count; k++) {
        const char *name = members.names[k];
        hid_t dataset = hdf5_open_member(group, name);
        if (strcmp(name, "data") == 0)
            ok = read_values(dataset, arena, payload);
        else if (strcmp(name, "ir") == 0)
            ok = hdf5_numbers(dataset, HDF5_REAL, arena, &payload->rows);
        else if (strcmp(name, "jc") == 0)
            ok = hdf5_numbers(dataset, HDF5_REAL, arena, &payload->starts);
        hdf5_close(dataset);
    }
    return ok;
}

bool walk_read(hid_t file, hobj_ref_t reference, Arena *arena, Payload *payload) {
    hid_t object = hdf5_follow(file, reference);
    Hdf5Form form;
    *payload = (Payload){0};
    bool ok = hdf5_form(object, &form) &&
              (form.is_group ? read_sparse : read_values)(object, arena, payload);
    hdf5_close(object);
    return ok;
}
