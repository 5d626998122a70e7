#include "io/mat/v73/hdf5.h"

#include "io/library.h"
#include "io/read/reader.h"

#include <hdf5.h>
#include <stdlib.h>

/* clang-format off */
#define FUNCTIONS(X) \
    X(H5Fopen) X(H5Oopen) X(H5Idec_ref) X(H5Iget_type) X(H5Literate) X(H5Rcreate) \
    X(H5Rdereference2) X(H5Aexists) X(H5Aopen) X(H5Aget_space) X(H5Aget_type) X(H5Aread) \
    X(H5Dget_space) X(H5Dget_type) X(H5Dread) X(H5Sget_simple_extent_dims) \
    X(H5Sget_simple_extent_npoints) X(H5Tcreate) X(H5Tinsert) X(H5Tget_class) X(H5Tget_sign) \
    X(H5Tget_size) X(H5Tget_native_type) X(H5Tget_nmembers) X(H5Tget_member_name) \
    X(H5Tget_member_type) X(H5Tis_variable_str) X(H5free_memory)
/* clang-format on */

typedef struct {
    FUNCTIONS(LIBRARY_MEMBER)
} Library;

static Library h5;

bool hdf5_load(Error *error) {
    Library *library = &h5;
    const LibraryFunction functions[] = {FUNCTIONS(LIBRARY_FUNCTION)};
    return library_load(HDF5_SONAME, functions, COUNT_OF(functions), error);
}

hid_t hdf5_open_file(const char *path) {
    enum { READ_ONLY = 0 }; /* H5F_ACC_RDONLY would call the library by name */
    setenv("HDF5_USE_FILE_LOCKING", "FALSE", false); /* clusters' file systems often have none */
    return h5.H5Fopen(path, READ_ONLY, H5P_DEFAULT);
}

hid_t hdf5_open_member(hid_t group, const char *name) {
    return h5.H5Oopen(group, name, H5P_DEFAULT);
}

void hdf5_close(hid_t id) {
    if (id >= 0)
        h5.H5Idec_ref(id);
}

bool hdf5_refer(hid_t object, hobj_ref_t *reference) {
    return h5.H5Rcreate(reference, object, ".", H5R_OBJECT, H5I_INVALID_HID) >= 0;
}

hid_t hdf5_follow(hid_t anything, hobj_ref_t reference) {
    return h5.H5Rdereference2(anything, H5P_DEFAULT, H5R_OBJECT, &reference);
}

typedef struct {
    Hdf5Members *members;
    Arena *arena;
} Listing;

static herr_t note_member(hid_t group, const char *name, const H5L_info_t *link, void *context) {
    (void)group;
    const Listing *listing = context;
    Hdf5Members *members = listing->members;
    if (link->type != H5L_TYPE_HARD)
        return 0;
    bool is_full = (members->count & (members->count - 1)) == 0;
    if (is_full && !(members->names = arena_resize(listing->arena, (void *)members->names,
                                                   2 * members->count + 1, sizeof name)))
        return -1;
    return (members->names[members->count++] = arena_format(listing->arena, "%s", name)) ? 0 : -1;
}

bool hdf5_members(hid_t group, Arena *arena, Hdf5Members *members) {
    *members = (Hdf5Members){0};
    return h5.H5Literate(group, H5_INDEX_NAME, H5_ITER_INC, NULL, note_member,
                         &(Listing){members, arena}) >= 0;
}

/* The same type as this machine lays it out. The old one is closed. */
static hid_t made_native(hid_t type) {
    hid_t native = h5.H5Tget_native_type(type, H5T_DIR_ASCEND);
    hdf5_close(type);
    return native;
}

/* h5py's booleans are an enumeration. */
static NumberType number_type_of(hid_t native) {
    H5T_class_t kind = h5.H5Tget_class(native);
    bool is_whole = kind == H5T_INTEGER || kind == H5T_ENUM;
    NumberType first = !is_whole                                ? NUMBER_SINGLE
                       : h5.H5Tget_sign(native) == H5T_SGN_NONE ? NUMBER_UINT8
                                                                : NUMBER_INT8;
    NumberType last = is_whole ? NUMBER_UINT64 : kind == H5T_FLOAT ? NUMBER_DOUBLE : NUMBER_NONE;
    for (NumberType type = first; type <= last; type += is_whole ? 2 : 1)
        if ((size_t)number_type_size(type) == h5.H5Tget_size(native))
            return type;
    return NUMBER_NONE;
}

/* Only if it holds one value. */
static hid_t open_attribute(hid_t object, const char *name) {
    if (h5.H5Aexists(object, name) <= 0)
        return H5I_INVALID_HID;
    hid_t attribute = h5.H5Aopen(object, name, H5P_DEFAULT), space = h5.H5Aget_space(attribute);
    bool is_single = h5.H5Sget_simple_extent_npoints(space) == 1;
    hdf5_close(space);
    if (!is_single)
        hdf5_close(attribute);
    return is_single ? attribute : H5I_INVALID_HID;
}

/* It is read in the type that it was written in, so neither padding nor its lack matters. */
const char *hdf5_text(hid_t object, const char *name, Arena *arena) {
    hid_t attribute = open_attribute(object, name), type = h5.H5Aget_type(attribute);
    const char *text = "";
    char *read = NULL;
    if (h5.H5Tis_variable_str(type) > 0) {
        if (h5.H5Aread(attribute, type, (void *)&read) >= 0 && read)
            text = arena_format(arena, "%s", read);
        h5.H5free_memory(read);
    } else if (h5.H5Tget_class(type) == H5T_STRING) {
        read = ARENA_NEW(arena, char, (Index)h5.H5Tget_size(type) + 1);
        text = read && h5.H5Aread(attribute, type, read) >= 0 ? read : NULL;
    }
    hdf5_close(type);
    hdf5_close(attribute);
    return text;
}

Index hdf5_natural(hid_t object, const char *name) {
    hid_t attribute = open_attribute(object, name), type = made_native(h5.H5Aget_type(attribute));
    unsigned char bytes[sizeof(double)];
    Numbers number = {{bytes, sizeof bytes}, number_type_of(type), HOST_IS_BIG_ENDIAN};
    bool is_read = number.type != NUMBER_NONE && h5.H5Aread(attribute, type, bytes) >= 0;
    double value = is_read ? numbers_at(number, 0) : NONE;
    hdf5_close(type);
    hdf5_close(attribute);
    return value >= 0 && value < (double)INT64_MAX ? (Index)value : NONE;
}

static bool read_axes(hid_t dataset, Axes *axes) {
    hid_t space = h5.H5Dget_space(dataset);
    hsize_t sizes[H5S_MAX_RANK];
    int rank = h5.H5Sget_simple_extent_dims(space, sizes, NULL);
    *axes = (Axes){2, {h5.H5Sget_simple_extent_npoints(space), 1}};
    hdf5_close(space);
    if (rank > 0)
        axes->count = rank;
    for (int i = 0; i < rank; i++)
        axes->sizes[i] = sizes[rank - 1 - i] > INT64_MAX ? INT64_MAX : (Index)sizes[rank - 1 - i];
    return rank >= 0 && axes->sizes[0] >= 0;
}

/* A complex number is a pair, whatever its two members are called. */
static bool is_pair(hid_t type) {
    return h5.H5Tget_class(type) == H5T_COMPOUND && h5.H5Tget_nmembers(type) == 2;
}

bool hdf5_form(hid_t object, Hdf5Form *form) {
    *form = (Hdf5Form){.is_group = h5.H5Iget_type(object) == H5I_GROUP};
    if (form->is_group)
        return true;
    hid_t type = h5.H5Dget_type(object);
    form->is_complex = is_pair(type);
    form->holds_references =
        h5.H5Tget_class(type) == H5T_REFERENCE && h5.H5Tget_size(type) == sizeof(hobj_ref_t);
    hid_t number = form->is_complex ? made_native(h5.H5Tget_member_type(type, HDF5_REAL))
                                    : h5.H5Tget_native_type(type, H5T_DIR_ASCEND);
    form->type = number_type_of(number);
    hdf5_close(number);
    hdf5_close(type);
    return read_axes(object, &form->axes);
}

/* The type that picks one member out of a pair. The pair's is closed. */
static hid_t made_member(hid_t pair, Hdf5Part part) {
    hid_t number = made_native(h5.H5Tget_member_type(pair, HDF5_REAL));
    hid_t member = h5.H5Tcreate(H5T_COMPOUND, h5.H5Tget_size(number));
    char *name = h5.H5Tget_member_name(pair, part);
    h5.H5Tinsert(member, name, 0, number);
    h5.H5free_memory(name);
    hdf5_close(number);
    hdf5_close(pair);
    return member;
}

/* The type is closed. */
static void *read_all(hid_t dataset, hid_t type, Index count, Arena *arena) {
    void *data = type >= 0 ? arena_alloc(arena, count, h5.H5Tget_size(type)) : NULL;
    bool is_read = data && h5.H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, data) >= 0;
    hdf5_close(type);
    return is_read ? data : NULL;
}

bool hdf5_numbers(hid_t dataset, Hdf5Part part, Arena *arena, Numbers *numbers) {
    Hdf5Form form;
    *numbers = (Numbers){0};
    if (!hdf5_form(dataset, &form) || form.type == NUMBER_NONE)
        return false;
    if (part == HDF5_IMAGINARY && !form.is_complex)
        return true;
    hid_t stored = h5.H5Dget_type(dataset);
    Index count = axes_size(&form.axes);
    const void *data = read_all(
        dataset, form.is_complex ? made_member(stored, part) : made_native(stored), count, arena);
    if (data)
        *numbers =
            (Numbers){{data, count * number_type_size(form.type)}, form.type, HOST_IS_BIG_ENDIAN};
    return data != NULL;
}

const hobj_ref_t *hdf5_references(hid_t dataset, Arena *arena) {
    Hdf5Form form;
    return hdf5_form(dataset, &form) && form.holds_references
               ? read_all(dataset, h5.H5Dget_type(dataset), axes_size(&form.axes), arena)
               : NULL;
}
