/* Signals: a write that fails is an error to report, and an interrupt is a request to finish. */
#ifndef FALC_CLI_SIGNALS_H
#define FALC_CLI_SIGNALS_H

/* A file size limit then fails a write as a full disk does, and a closed pipe ends the program
 * quietly even if the caller had told it to ignore SIGPIPE. */
void signals_prepare(void);

/* From now on the first SIGINT or SIGTERM is only noted; a second one exits at once. */
void signals_catch_interrupts(void);

/* The signal that was noted, or 0. */
int signals_interrupt(void);

#endif
