/* What the options of `falc solve` ask for. */
#ifndef FALC_CLI_SOLVE_REQUEST_H
#define FALC_CLI_SOLVE_REQUEST_H

#include "io/format.h"
#include "problem/document.h"

typedef struct {
    const char *output, *start, *print, *trace; /* NULL if not given */
    Format format;
    Strings overrides;
    Index workers;
    Index shard, shard_count; /* from 0; no shards is a count of 0 */
    bool is_batch;            /* the operands may stand for several problems */
    bool summary_only;        /* --keep summary */
    bool single_threaded, resume, verbose, labels;
} Request;

static inline bool request_labels_tables(const Request *request) {
    return request->labels && request->format == FORMAT_CSV;
}

#endif
