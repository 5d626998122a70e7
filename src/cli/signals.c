#include "cli/signals.h"

#include "base/machine.h"
#include "cli/exit_code.h"

#include <signal.h>
#include <stdatomic.h>
#include <stddef.h>
#include <sys/prctl.h>
#include <unistd.h>

/* timeout(1) signals the process and then its group. So quick an echo is no second request. */
#define ECHO_SECONDS 0.05

/* Atomic because a handler may run on any thread, BLAS's included. */
static atomic_int noted;
static _Atomic double noted_at;
static atomic_bool is_worker;

static void note(int number) {
    double now = clock_seconds(), never = 0;
    if (atomic_compare_exchange_strong(&noted_at, &never, now))
        noted = number;
    else if ((number == SIGINT || number == SIGTERM) && !is_worker && now - noted_at > ECHO_SECONDS)
        _exit(EXIT_SIGNAL + number);
}

void signals_prepare(void) {
    signal(SIGXFSZ, SIG_IGN);
    signal(SIGPIPE, SIG_DFL);
    signal(SIGCHLD, SIG_DFL);
}

void signals_defer(void) {
    struct sigaction action = {.sa_handler = note, .sa_flags = SA_RESTART};
    sigfillset(&action.sa_mask);
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    sigaction(SIGPIPE, &action, NULL);
    struct sigaction hangup;
    if (sigaction(SIGHUP, NULL, &hangup) == 0 && hangup.sa_handler != SIG_IGN) /* as under nohup */
        sigaction(SIGHUP, &action, NULL);
}

void signals_follow(pid_t parent) {
    is_worker = true;
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (getppid() != parent)
        _exit(EXIT_MACHINE);
}

int signals_noted(void) {
    return noted;
}
