#include "io/npz/zip.h"

#include "io/library.h"
#include "io/read/reader.h"

#include <zip.h>

/* clang-format off */
#define FUNCTIONS(X) \
    X(zip_source_buffer_create) X(zip_source_free) X(zip_open_from_source) X(zip_discard) \
    X(zip_get_num_entries) X(zip_stat_index) X(zip_fopen_index) X(zip_fread) X(zip_fclose) \
    X(zip_get_error) X(zip_error_code_zip)
/* clang-format on */

typedef struct {
    FUNCTIONS(LIBRARY_MEMBER)
} Library;

static Library libzip;

static bool load_library(Error *error) {
    Library *library = &libzip;
    const LibraryFunction functions[] = {FUNCTIONS(LIBRARY_FUNCTION)};
    return library_load(ZIP_SONAME, functions, COUNT_OF(functions), error);
}

static void close_archive(void *archive) {
    libzip.zip_discard(archive);
}

static zip_t *open_archive(Bytes bytes, Arena *arena) {
    zip_source_t *source =
        libzip.zip_source_buffer_create(bytes.at, (zip_uint64_t)bytes.size, false, NULL);
    zip_t *archive = source ? libzip.zip_open_from_source(source, ZIP_RDONLY, NULL) : NULL;
    if (!archive)
        libzip.zip_source_free(source);
    return archive && arena_defer(arena, close_archive, archive) ? archive : NULL;
}

static bool is_of_interest(const char *name) {
    return *name && name[strlen(name) - 1] != '/' && strncmp(name, "__MACOSX/", 9) != 0;
}

bool zip_list(Bytes bytes, Arena *arena, Zip *zip) {
    if (!load_library(arena->error))
        return false;
    zip_t *archive = open_archive(bytes, arena);
    if (!archive)
        return fail_damaged(arena->error, "its list of files is not valid");
    Index count = libzip.zip_get_num_entries(archive, 0);
    *zip = (Zip){ARENA_NEW(arena, ZipMember, count), 0};
    for (Index k = 0; zip->members && k < count; k++) {
        zip_stat_t status;
        if (libzip.zip_stat_index(archive, (zip_uint64_t)k, 0, &status) != 0 ||
            status.size >= INT64_MAX)
            return fail_damaged(arena->error, "its list of files is not valid");
        if (is_of_interest(status.name))
            zip->members[zip->count++] = (ZipMember){status.name, (Index)status.size, archive, k};
    }
    return zip->members != NULL;
}

const ZipMember *zip_find(const Zip *zip, const char *name) {
    for (Index k = 0; k < zip->count; k++)
        if (strcmp(zip->members[k].name, name) == 0)
            return &zip->members[k];
    return NULL;
}

static bool fail_to_open(const ZipMember *member, Error *error) {
    int code = libzip.zip_error_code_zip(libzip.zip_get_error(member->archive));
    if (code == ZIP_ER_NOPASSWD || code == ZIP_ER_ENCRNOTSUPP || code == ZIP_ER_COMPNOTSUPP)
        return fail_input(error, "the archive has a password or a rare compression; unpack it");
    return fail_damaged(error, "a file in the archive cannot be opened");
}

/* libzip compares the checksum on the read that finds the end. */
bool zip_unpack(const ZipMember *member, Index most, Arena *arena, Bytes *bytes) {
    Index size = index_min(most, member->size);
    unsigned char *data = ARENA_NEW(arena, unsigned char, size + 1), beyond;
    zip_file_t *file =
        data ? libzip.zip_fopen_index(member->archive, (zip_uint64_t)member->number, 0) : NULL;
    if (!file)
        return data && fail_to_open(member, arena->error);
    bool is_sound = libzip.zip_fread(file, data, (zip_uint64_t)size) == size &&
                    (size < member->size || libzip.zip_fread(file, &beyond, 1) == 0);
    libzip.zip_fclose(file);
    *bytes = (Bytes){data, size};
    return is_sound || fail_damaged(arena->error, "a file in the archive fails its check");
}
