#include "io/read/detect.h"

#include "io/frames.h"
#include "io/libsvm/libsvm.h"
#include "io/mat/mat.h"
#include "io/mtx/mtx.h"
#include "io/npy/npy.h"
#include "io/npz/npz.h"
#include "io/path.h"
#include "io/read/foreign.h"
#include "io/read/inflate.h"
#include "io/table/table.h"
#include "io/video/video.h"

static bool scan_text(Reader *reader, Bytes bytes) {
    Text text;
    if (!text_decode(bytes, reader->scratch, &text))
        return false;
    const DataSelection *selection = &reader->selection;
    if (selection->first_line)
        return text_keep_lines(&text, selection->first_line, selection->last_line,
                               reader->scratch) &&
               table_scan(reader, text);
    Format named;
    if (mtx_detect(text) || (format_from_path(reader->source->path, &named) &&
                             (named == FORMAT_MTX || named == FORMAT_MTX_GZ)))
        return mtx_scan(reader, text);
    if (octave_detect(text))
        return octave_scan(reader, text);
    if (libsvm_detect(text) || path_has_extension(reader->source->path, ".svm"))
        return libsvm_scan(reader, text);
    const char *refusal = foreign_text(text);
    return refusal ? reader_fail(reader, "%s", refusal) : table_scan(reader, text);
}

/* MATLAB's save -ascii writes a table, whatever the name. */
static bool should_be_binary(const char *path, Bytes bytes) {
    return path_has_extension(path, ".npy") || path_has_extension(path, ".npz") ||
           frames_can_write(path) ||
           (path_has_extension(path, ".mat") &&
            (bytes_start_with(bytes, "MATLAB") || memchr(bytes.at, 0, (size_t)bytes.size)));
}

static bool scan_unpacked(Reader *reader, Bytes bytes) {
    if (bytes.size == 0)
        return reader_fail(reader, "the file is empty; save the data again");
    if (npy_detect(bytes))
        return npy_scan(reader, bytes);
    if (mat4_detect(bytes))
        return mat4_scan(reader, bytes);
    if (mat_version(bytes) == MAT_FT_MAT5)
        return mat5_scan(reader, bytes);
    if (mat_version(bytes) == MAT_FT_MAT73)
        return mat73_scan(reader, bytes);
    if (video_detect(bytes))
        return video_scan(reader, bytes);
    if (zip_detect(bytes))
        return reader_fail(reader, "this is an archive within an archive; unpack it");
    const char *refusal = foreign_binary(bytes);
    if (refusal)
        return reader_fail(reader, "%s", refusal);
    if (should_be_binary(reader->source->path, bytes))
        return fail_damaged(reader->scratch->error, "it lacks the header of its format");
    return scan_text(reader, bytes);
}

static bool scan_archive(Reader *reader, Bytes bytes) {
    Zip zip;
    if (!zip_list(bytes, reader->scratch, &zip))
        return false;
    if (npz_detect(&zip))
        return npz_scan(reader, &zip);
    if (zip_find(&zip, "[Content_Types].xml") || zip_find(&zip, "content.xml"))
        return reader_fail(reader, "this is a workbook; save the sheet as .csv");
    if (zip.count > 1)
        return reader_fail(reader, "this is a zip archive of %" PRI_INDEX " files; unpack it",
                           zip.count);
    return zip_unpack(zip.members, zip.members->size, reader->scratch, &bytes) &&
           scan_unpacked(reader, bytes);
}

bool detect_and_scan(Reader *reader, Bytes bytes) {
    bool packed = inflate_detect_gzip(bytes);
    if (packed && !inflate_gzip(bytes, reader->scratch, &bytes))
        return false;
    reader->is_plain_file &= !packed && !zip_detect(bytes);
    return zip_detect(bytes) ? scan_archive(reader, bytes) : scan_unpacked(reader, bytes);
}
