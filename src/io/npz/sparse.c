#include "io/npz/sparse.h"

#include "io/npz/member.h"
#include "io/read/entries.h"

typedef struct {
    const Zip *zip;
    Arena *scratch;
    Array values;
    Matrix *matrix; /* with room for them all; its count grows */
} SparseReading;

static bool load_part(const Zip *zip, const char *name, Arena *arena, Array *array) {
    const ZipMember *member = zip_find(zip, name);
    return member && member_load(member, arena, array);
}

static bool load_indices(const SparseReading *assembly, const char *name, Matrix *indices) {
    Array array;
    if (!load_part(assembly->zip, name, assembly->scratch, &array))
        return false;
    *indices = array.matrix;
    return !indices->shape.is_complex;
}

/* Row and column count from 0. */
static bool add(SparseReading *assembly, double row, double column, Index value) {
    Matrix *matrix = assembly->matrix;
    entry_copy(shape_parts(matrix->shape), assembly->values.matrix.values, value, matrix->values,
               matrix->count);
    return entries_place(matrix, matrix->count++, row + 1, column + 1);
}

/* Newer versions of SciPy save one array of 2 x count. */
static bool assemble_pairs(SparseReading *assembly) {
    Matrix pairs;
    bool ok = load_indices(assembly, "coords.npy", &pairs) &&
              shape_equal(pairs.shape, (Shape){2, assembly->values.matrix.count});
    for (Index k = 0; ok && k < pairs.shape.cols; k++)
        ok = add(assembly, pairs.values[2 * k], pairs.values[2 * k + 1], k);
    return ok;
}

static bool assemble_coordinates(SparseReading *assembly) {
    if (zip_find(assembly->zip, "coords.npy"))
        return assemble_pairs(assembly);
    Matrix rows, columns;
    bool ok = load_indices(assembly, "row.npy", &rows) &&
              load_indices(assembly, "col.npy", &columns) && rows.count == columns.count &&
              rows.count == assembly->values.matrix.count;
    for (Index k = 0; ok && k < rows.count; k++)
        ok = add(assembly, rows.values[k], columns.values[k], k);
    return ok;
}

/* Line m has the blocks from indptr[m] to indptr[m + 1]. Only in bsr are they larger than 1 x 1. */
static bool assemble_compressed(SparseReading *assembly, bool by_rows) {
    const Axes *axes = &assembly->values.axes;
    Shape block = axes->count == 3 ? (Shape){axes->sizes[1], axes->sizes[2]} : (Shape){1, 1};
    Matrix starts, across;
    if (!load_indices(assembly, "indptr.npy", &starts) ||
        !load_indices(assembly, "indices.npy", &across) || axes->count % 2 == 0 ||
        axes->sizes[0] != across.count || starts.count == 0 || starts.values[0] != 0 ||
        assembly->values.matrix.count != across.count * shape_size(block))
        return false;
    for (Index line = 0, k = 0; line + 1 < starts.count; line++) {
        double end = starts.values[line + 1];
        if (!(end >= (double)k && end <= (double)across.count))
            return false;
        for (; (double)k < end; k++)
            for (Index at = 0; at < shape_size(block); at++) {
                Index down = at % block.rows, right = at / block.rows;
                double i = (double)(line * block.rows + down);
                double j = across.values[k] * (double)block.cols + (double)right;
                if (!add(assembly, by_rows ? i : j, by_rows ? j : i, k + at * across.count))
                    return false;
            }
    }
    return true;
}

static bool assemble_rows(SparseReading *assembly) {
    return assemble_compressed(assembly, true);
}

static bool assemble_columns(SparseReading *assembly) {
    return assemble_compressed(assembly, false);
}

/* data[d, j] lies at (j - offsets[d], j). What falls outside is padding, and so are zeros. */
static bool assemble_diagonals(SparseReading *assembly) {
    const Matrix *values = &assembly->values.matrix;
    Shape shape = assembly->matrix->shape;
    Index parts = shape_parts(shape);
    Matrix offsets;
    bool ok =
        load_indices(assembly, "offsets.npy", &offsets) && offsets.count == values->shape.rows;
    for (Index k = 0; ok && k < values->count; k++) {
        Index j = k / offsets.count;
        double i = (double)j - offsets.values[k % offsets.count];
        bool is_zero = values->values[k * parts] == 0 && values->values[(k + 1) * parts - 1] == 0;
        if (!is_zero && i >= 0 && i < (double)shape.rows && j < shape.cols)
            ok = add(assembly, i, (double)j, k);
    }
    return ok;
}

typedef struct {
    const char *name;
    bool (*assemble)(SparseReading *assembly);
} Scheme;

static const Scheme SCHEMES[] = {{"csr", assemble_rows},
                                 {"bsr", assemble_rows},
                                 {"csc", assemble_columns},
                                 {"coo", assemble_coordinates},
                                 {"dia", assemble_diagonals}};

typedef struct {
    Zip zip;
    const Scheme *scheme;
} SparseArchive;

static bool fail_to_add_up(Error *error) {
    return fail_damaged(error, "the parts of a sparse matrix do not add up");
}

static bool load(Reader *reader, const FileVariable *variable, Arena *arena, Array *array) {
    const SparseArchive *stored = variable->data;
    Arena scratch = arena_create(arena->error);
    Matrix *matrix = &array->matrix;
    SparseReading assembly = {&stored->zip, &scratch, .matrix = matrix};
    bool ok = load_part(&stored->zip, "data.npy", &scratch, &assembly.values) &&
              matrix_create_sparse(matrix->shape, assembly.values.matrix.count, arena, matrix);
    matrix->count = 0;
    ok = ok && stored->scheme->assemble(&assembly);
    arena_free(&scratch);
    return ok ? entries_settle(reader, arena, matrix) : fail_to_add_up(arena->error);
}

/* Its three letters are bytes, or UTF-32 in either order. */
static const Scheme *scheme_of(Bytes text) {
    char name[4] = "";
    for (Index k = 0, length = 0; k < text.size && length < 3; k++)
        if (text.at[k])
            name[length++] = (char)text.at[k];
    for (Index k = 0; k < COUNT_OF(SCHEMES); k++)
        if (strcmp(name, SCHEMES[k].name) == 0)
            return &SCHEMES[k];
    return NULL;
}

static bool read_axes(const Zip *zip, Arena *arena, Axes *axes) {
    Array shape;
    if (!load_part(zip, "shape.npy", arena, &shape))
        return false;
    if (shape.matrix.count != 2)
        return fail_input(arena->error, "the sparse array has not two axes; reshape it");
    *axes = (Axes){.count = 2};
    for (Index k = 0; k < 2; k++) {
        double size = shape.matrix.values[k];
        if (!(size >= 0))
            return fail_to_add_up(arena->error);
        axes->sizes[k] = size > MAX_DIMENSION ? (Index)MAX_DIMENSION + 1 : (Index)size;
    }
    return true;
}

bool sparse_detect(const Zip *zip) {
    return zip_find(zip, "format.npy") && zip_find(zip, "shape.npy") && zip_find(zip, "data.npy");
}

bool sparse_scan(Reader *reader, const Zip *zip) {
    Arena *scratch = reader->scratch;
    FileVariable *variable = reader_add(reader, "", 0);
    NpyData format, values;
    if (!variable ||
        !member_describe(zip_find(zip, "format.npy"), scratch, &(ContentsEntry){0}, &format) ||
        !member_describe(zip_find(zip, "data.npy"), scratch, &variable->entry, &values) ||
        !read_axes(zip, scratch, &variable->entry.axes))
        return false;
    variable->entry.sparse = true;
    SparseArchive stored = {*zip, scheme_of(format.numbers.bytes)};
    return stored.scheme ? reader_set_loader(reader, variable, load, &stored, sizeof stored)
                         : reader_fail(reader, "its sparse format is not known; save A.tocsr()");
}
