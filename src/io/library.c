#include "io/library.h"

#include <dlfcn.h>
#include <string.h>

bool library_load(const char *soname, const LibraryFunction *functions, Index count, Error *error) {
    void *library = dlopen(soname, RTLD_NOW), *address = library;
    for (Index k = 0; address && k < count; k++) {
        address = dlsym(library, functions[k].name);
        /* ISO C has no cast from an object pointer to a function pointer. */
        memcpy(functions[k].pointer, (void *)&address, sizeof address);
    }
    return address ||
           fail_system(error,
                       "its format needs the library %s, which did not load (%s); install it",
                       soname, dlerror());
}
