#include "cli/solve/sharing.h"

#include "base/ranks.h"
#include "linalg/blas.h"

#include <string.h>
#include <unistd.h>

/* A launcher that binds a rank to its own cores has already told BLAS how many those are. */
static void divide_cores(void) {
    Index each = index_max(1, sysconf(_SC_NPROCESSORS_ONLN) / ranks().neighbours);
    blas_set_threads((int)index_min(each, blas_info().threads));
}

bool sharing_adapt(const char *problem, bool format_is_given, Error *error, Request *request) {
    if (!ranks().launched)
        return true;
    if (request->is_batch || request->shard_count > 1)
        return fail_input(error, "falc-mpi shares one problem among its ranks; to spread several "
                                 "over machines, use falc solve --shard");
    if (strcmp(problem, "-") == 0)
        return fail_input(error, "only one rank gets stdin; name a file that every rank can read");
    if (format_is_given && request->format != FORMAT_NPY)
        return fail_input(error, "--format: ranks write their shares in place, which only npy "
                                 "allows; convert afterwards with 'falc cat'");
    request->format = FORMAT_NPY;
    if (!ranks_first())
        request->print = request->trace = NULL;
    divide_cores();
    return true;
}
