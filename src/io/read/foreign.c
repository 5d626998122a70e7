#include "io/read/foreign.h"

#include <ctype.h>

static const char NETCDF[] = "this is NetCDF; convert a variable in Python: numpy.save('x.npy', "
                             "xarray.open_dataset(FILE)[NAME])";
static const char SOUND[] =
    "this is compressed sound; convert it in Python: numpy.save('x.npy', soundfile.read(FILE)[0])";

static const struct {
    const char *magic, *refusal;
} BINARY[] = {
    {"Octave-1-", "this is Octave's own binary format; write it with save -v7"},
    {"\x89HDF", "this is plain HDF5 or NetCDF-4, not a .mat; write it with save -v7, or as .npy"},
    {"\xD0\xCF\x11\xE0", "this is an Excel workbook; save the sheet as .csv"},
    {"PAR1\x15", "this is Parquet; save the table as .csv"},
    {"CDF\1", NETCDF},
    {"CDF\2", NETCDF},
    {"CDF\5", NETCDF},
    {"SIMPLE  =",
     "this is FITS; convert it in Python: numpy.save('x.npy', astropy.io.fits.getdata(FILE))"},
    {"fLaC", SOUND},
    {"ID3\3", SOUND},
    {"ID3\4", SOUND},
    {"BZh9", "this is compressed with bzip2; unpack it, or use gzip"},
    {"\xFD\x37zXZ", "this is compressed with xz; unpack it, or use gzip"},
    {"\x28\xB5\x2F\xFD", "this is compressed with zstd; unpack it, or use gzip"},
    {"version https://git-lfs", "this is a Git LFS pointer, not the data; run git lfs pull"},
};

const char *foreign_binary(Bytes bytes) {
    if (bytes.size > 12 && memcmp(bytes.at + 8, "WAVE", 4) == 0 &&
        (bytes_start_with(bytes, "RIFF") || bytes_start_with(bytes, "RF64")))
        return "this is WAV sound; convert it in Python: numpy.save('x.npy', "
               "scipy.io.wavfile.read(FILE)[1])";
    for (Index i = 0; i < COUNT_OF(BINARY); i++)
        if (bytes_start_with(bytes, BINARY[i].magic))
            return BINARY[i].refusal;
    return NULL;
}

/* The third line starts with three letters for the type, and the fourth with a Fortran format.
 * Rutherford-Boeing differs in little else than their case. */
static bool is_harwell_boeing(Text text) {
    static const char *const letters[] = {"RCPIQ", "SUHZR", "AE"};
    const char *type = text_next_line(text_next_line(text.chars));
    for (Index k = 0; k < COUNT_OF(letters); k++)
        if (!type[k] || !strchr(letters[k], toupper((unsigned char)type[k])))
            return false;
    return type[3] == ' ' && *text_skip_blanks(text_next_line(type)) == '(';
}

/* A line ROWS comes within the first few that are not comments, and a row's sense follows it. */
static bool is_mps(Text text) {
    enum { LINES_BEFORE_ROWS = 8 };
    const char *line = text.chars;
    for (int seen = 0; *line && seen < LINES_BEFORE_ROWS; line = text_next_line(line)) {
        seen += *line != '*' && *line != '\n';
        if (strncmp(line, "ROWS", 4) == 0 && *text_skip_blanks(line + 4) == '\n')
            return strstr(line, "\nCOLUMNS") != NULL;
    }
    return false;
}

const char *foreign_text(Text text) {
    if (is_harwell_boeing(text))
        return "this is the Harwell-Boeing format; get the matrix as MatrixMarket (.mtx), or "
               "convert it with SciPy's hb_read and mmwrite";
    if (is_mps(text))
        return "this is a linear program in the MPS format; save its matrix and vectors as .mtx or "
               ".mat, and state it as a composite problem";
    return NULL;
}
