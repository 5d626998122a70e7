/* The little of HDF5 that a .mat needs. A negative id is a failure, and passes through these. */
#ifndef FALC_IO_MAT_V73_HDF5_H
#define FALC_IO_MAT_V73_HDF5_H

#include "io/read.h"
#include "io/read/numbers.h"

#include <H5Ipublic.h>
#include <H5Rpublic.h>

bool hdf5_load(Error *error);

hid_t hdf5_open_file(const char *path);
hid_t hdf5_open_member(hid_t group, const char *name);
void hdf5_close(hid_t id);

/* A reference finds an object again, also in another process. */
bool hdf5_refer(hid_t object, hobj_ref_t *reference);
hid_t hdf5_follow(hid_t anything, hobj_ref_t reference);

typedef struct {
    const char **names;
    Index count;
} Hdf5Members;

/* In byte order. Links, which may lead to other files, are left out. */
bool hdf5_members(hid_t group, Arena *arena, Hdf5Members *members);

/* Of an attribute. Without it, these give "" and NONE. */
const char *hdf5_text(hid_t object, const char *name, Arena *arena);
Index hdf5_natural(hid_t object, const char *name);

typedef struct {
    bool is_group; /* else a dataset, which the rest describes */
    Axes axes;     /* the fastest first */
    NumberType type;
    bool is_complex, holds_references;
} Hdf5Form;

bool hdf5_form(hid_t object, Hdf5Form *form);

typedef enum { HDF5_REAL, HDF5_IMAGINARY } Hdf5Part;

/* A real dataset's imaginary part has no numbers. */
bool hdf5_numbers(hid_t dataset, Hdf5Part part, Arena *arena, Numbers *numbers);

/* As many as its axes say, or NULL. */
const hobj_ref_t *hdf5_references(hid_t dataset, Arena *arena);

#endif
