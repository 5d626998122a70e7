#include "io/mat/library.h"

#include <dlfcn.h>
#include <string.h>

/* ISO C has no cast from an object pointer to a function pointer. */
static bool find(void *library, const char *name, void *function) {
    void *address = dlsym(library, name);
    memcpy(function, &address, sizeof address);
    return address != NULL;
}

bool matio_load(Matio *matio, Error *error) {
    void *library = dlopen(MATIO_SONAME, RTLD_NOW);
#define FIND(name) &&find(library, "Mat_" #name, &matio->name)
    if (library MATIO_FUNCTIONS(FIND))
        return true;
#undef FIND
    return fail_system(error,
                       "a version 7.3 .mat is read by matio, which did not load (%s); "
                       "install it, or save the file with -v7",
                       dlerror());
}
