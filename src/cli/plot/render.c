/* gnuplot reads and writes files in memory: it sees no path, and no pipe can fill or break. */
#include "cli/plot/render.h"

#include "io/path.h"
#include "io/write.h"

#include <errno.h>
#include <spawn.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

static const Medium MEDIA[] = {
    {".png", "pngcairo size 1200, 760 font 'sans,11'"},
    {".svg", "svg size 1200, 760 dynamic font 'sans-serif,14' background 'white'"},
    {".pdf", "pdfcairo size 12in, 7.6in font 'sans,11' fontscale 0.7"},
    {".gp", NULL},
};

const Medium *medium_of(const char *path, Error *error) {
    for (Index i = 0; i < COUNT_OF(MEDIA); i++)
        if (path_has_extension(path, MEDIA[i].extension))
            return &MEDIA[i];
    error_set(error, ERROR_INPUT,
              "--output: %s must end in .png, .svg or .pdf, or .gp for the script", path);
    return NULL;
}

/* 0, or the number of the error. */
static int spawn_gnuplot(int input, int output, pid_t *child) {
    char *arguments[] = {"gnuplot", "--default-settings", "/dev/stdin", NULL};
    posix_spawn_file_actions_t actions;
    int failure = posix_spawn_file_actions_init(&actions);
    if (failure)
        return failure;
    failure = posix_spawn_file_actions_adddup2(&actions, input, STDIN_FILENO);
    if (!failure)
        failure = posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
    if (!failure)
        failure = posix_spawnp(child, arguments[0], &actions, NULL, arguments, environ);
    posix_spawn_file_actions_destroy(&actions);
    return failure;
}

static bool run_gnuplot(int input, int output, Error *error) {
    pid_t child;
    int status, failure = spawn_gnuplot(input, output, &child);
    if (failure)
        return fail_system(error,
                           "cannot run gnuplot: %s; install it (Debian's gnuplot-nox), or leave "
                           "out -o to get the script",
                           strerror(failure));
    if (waitpid(child, &status, 0) != child || !WIFEXITED(status) || WEXITSTATUS(status) != 0 ||
        lseek(output, 0, SEEK_END) <= 0)
        return fail_system(error, "gnuplot drew no figure; it must be version 5 or later");
    return true;
}

static bool save(int output, const char *path, Arena *arena) {
    off_t size = lseek(output, 0, SEEK_END);
    char *bytes = ARENA_NEW(arena, char, size);
    if (bytes && pread(output, bytes, (size_t)size, 0) != size)
        return fail_system(arena->error, "cannot read gnuplot's figure: %s", strerror(errno));
    return bytes && write_bytes(path, bytes, (size_t)size, arena);
}

bool render(const char *script, const Medium *medium, const char *path, Arena *arena) {
    if (!medium->terminal)
        return write_text(path, script, arena);
    int input = memfd_create("script", MFD_CLOEXEC), output = memfd_create("figure", MFD_CLOEXEC);
    bool ready = input >= 0 && output >= 0 &&
                 dprintf(input, "set terminal %s\n%s", medium->terminal, script) > 0 &&
                 lseek(input, 0, SEEK_SET) == 0;
    bool done =
        ready ? run_gnuplot(input, output, arena->error) && save(output, path, arena)
              : fail_system(arena->error, "cannot pass the script to gnuplot: %s", strerror(errno));
    if (input >= 0)
        close(input);
    if (output >= 0)
        close(output);
    return done;
}
