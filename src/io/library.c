#include "io/library.h"

#include <dlfcn.h>
#include <string.h>

const char *library_load(const char *soname, const LibraryFunction *functions, Index count) {
    void *library = dlopen(soname, RTLD_NOW);
    for (Index k = 0; library && k < count; k++) {
        void *address = dlsym(library, functions[k].name);
        if (!address)
            return dlerror();
        /* ISO C has no cast from an object pointer to a function pointer. */
        memcpy(functions[k].pointer, (void *)&address, sizeof address);
    }
    return library ? NULL : dlerror();
}
