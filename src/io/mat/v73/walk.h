/* How MATLAB lays its variables out in HDF5. A failure that sets no error is damage to the file. */
#ifndef FALC_IO_MAT_V73_WALK_H
#define FALC_IO_MAT_V73_WALK_H

#include "io/mat/payload.h"
#include "io/mat/v73/hdf5.h"

typedef struct {
    hobj_ref_t object;
    double bytes; /* of its numbers, about */
} Whereabouts;

/* Lists the variables without loaders. One that holds numbers has its Whereabouts as its data. */
bool walk_list(Reader *reader, hid_t file);

bool walk_read(hid_t file, hobj_ref_t object, Arena *arena, Payload *payload);

#endif
