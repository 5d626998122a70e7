/* Libraries that are loaded when a file first needs them. matio, libtiff and libzip bring dozens of
 * shared objects, which would otherwise take most of the time and memory that falc needs to start.
 */
#ifndef FALC_IO_LIBRARY_H
#define FALC_IO_LIBRARY_H

#include "base/error.h"
#include "base/index.h"

typedef struct {
    const char *name;
    void *pointer; /* the address of a pointer to that function */
} LibraryFunction;

/* For a list of functions: the members of a struct that points to them, and the LibraryFunctions
 * that fill `*library`, which is such a struct. A name may be a macro for a version of itself. */
#define LIBRARY_MEMBER(function) __typeof__(function) *(function);
#define LIBRARY_FUNCTION(function) {LIBRARY_SYMBOL(function), (void *)&library->function},
#define LIBRARY_SYMBOL(function) #function

/* The library stays loaded. */
bool library_load(const char *soname, const LibraryFunction *functions, Index count, Error *error);

#endif
