#include "io/read/detect.h"

#include "io/mat/mat.h"
#include "io/mtx/mtx.h"
#include "io/npy/npy.h"
#include "io/path.h"
#include "io/read/inflate.h"
#include "io/table/table.h"

static const struct {
    const char *magic, *refusal;
} FOREIGN[] = {
    {"Octave-1-", "this is Octave's own binary format; write it with save -v7"},
    {"\x89HDF", "this is plain HDF5, not a .mat; write it with save -v7, or as .npy"},
    {"PK\x03\x04", "this is a zip archive, such as .xlsx or .npz; save the sheet as .csv, or the "
                   "array with numpy.save"},
    {"\xD0\xCF\x11\xE0", "this is an Excel workbook; save the sheet as .csv"},
    {"BZh9", "this is compressed with bzip2; unpack it, or use gzip"},
    {"\xFD\x37zXZ", "this is compressed with xz; unpack it, or use gzip"},
    {"\x28\xB5\x2F\xFD", "this is compressed with zstd; unpack it, or use gzip"},
    {"version https://git-lfs", "this is a Git LFS pointer, not the data; run git lfs pull"},
};

static bool scan_text(Reader *reader, Bytes bytes) {
    Text text;
    if (!text_decode(bytes, reader->scratch, &text))
        return false;
    Format named;
    if (mtx_detect(text) || (format_from_path(reader->source->path, &named) &&
                             (named == FORMAT_MTX || named == FORMAT_MTX_GZ)))
        return mtx_scan(reader, text);
    return octave_detect(text) ? octave_scan(reader, text) : table_scan(reader, text);
}

/* MATLAB's save -ascii writes a table, whatever the name. */
static bool should_be_binary(const char *path, Bytes bytes) {
    return path_has_extension(path, ".npy") ||
           (path_has_extension(path, ".mat") &&
            (bytes_start_with(bytes, "MATLAB") || memchr(bytes.at, 0, (size_t)bytes.size)));
}

bool detect_and_scan(Reader *reader, Bytes bytes) {
    bool packed = inflate_detect_gzip(bytes);
    if (packed && !inflate_gzip(bytes, reader->scratch, &bytes))
        return false;
    if (bytes.size == 0)
        return reader_fail(reader, "the file is empty; save the data again");
    if (npy_detect(bytes))
        return npy_scan(reader, bytes);
    if (mat4_detect(bytes))
        return mat4_scan(reader, bytes);
    if (mat5_detect(bytes))
        return mat5_scan(reader, bytes);
    if (mat73_detect(bytes))
        return mat73_scan(reader, packed);
    for (Index i = 0; i < COUNT_OF(FOREIGN); i++)
        if (bytes_start_with(bytes, FOREIGN[i].magic))
            return reader_fail(reader, "%s", FOREIGN[i].refusal);
    if (should_be_binary(reader->source->path, bytes))
        return fail_damaged(reader->scratch->error, "it lacks the header of its format");
    return scan_text(reader, bytes);
}
