/* One array of an .npz. */
#ifndef FALC_IO_NPZ_MEMBER_H
#define FALC_IO_NPZ_MEMBER_H

#include "io/npy/npy.h"
#include "io/npz/zip.h"

/* As npy_describe, from the start of the member alone. */
bool member_describe(const ZipMember *member, Arena *arena, ContentsEntry *entry, NpyData *data);

/* All of it, as a matrix. */
bool member_load(const ZipMember *member, Arena *arena, Array *array);

#endif
