/* Signals: a write that fails is an error to report, and an interrupt is a request to finish. */
#ifndef FALC_CLI_SIGNALS_H
#define FALC_CLI_SIGNALS_H

#include <sys/types.h>

/* A file size limit then fails a write as a full disk does, and a closed pipe ends the program
 * quietly even if the caller had told it to ignore SIGPIPE. */
void signals_prepare(void);

/* From now on SIGINT, SIGTERM, SIGHUP and SIGPIPE are only noted. After any of them, SIGINT and
 * SIGTERM exit at once. */
void signals_defer(void);

/* For a worker, which hears an interrupt both from the terminal and from its parent: it never
 * exits on a second one, but dies with the parent. */
void signals_follow(pid_t parent);

/* The first signal that was noted, or 0. */
int signals_noted(void);

#endif
