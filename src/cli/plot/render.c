/* gnuplot reads and writes files in memory: it sees no path, and no pipe can fill or break. */
#include "cli/plot/render.h"

#include "io/path.h"
#include "io/program.h"
#include "io/write.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

static const Medium MEDIA[] = {
    {".png", {"pngcairo size 1200, 760 font 'sans,11'", "pngcairo size 760, 600 font 'sans,13'"}},
    {".svg",
     {"svg size 1200, 760 dynamic font 'sans-serif,14' background 'white'",
      "svg size 760, 600 dynamic font 'sans-serif,16' background 'white'"}},
    {".pdf",
     {"pdfcairo size 12in, 7.6in font 'sans,11' fontscale 0.7",
      "pdfcairo size 4.56in, 3.6in font 'sans,13' fontscale 0.42"}},
    {".gp", {NULL}},
};

const Medium *medium_of(const char *path, Error *error) {
    for (Index i = 0; i < COUNT_OF(MEDIA); i++)
        if (path_has_extension(path, MEDIA[i].extension))
            return &MEDIA[i];
    error_set(error, ERROR_INPUT,
              "--output: %s must end in .png, .svg or .pdf, or .gp for the script", path);
    return NULL;
}

static bool run_gnuplot(int input, int output, Error *error) {
    static const char *const arguments[] = {"gnuplot", "--default-settings", "/dev/stdin", NULL};
    pid_t child;
    int failure = program_start(&(ChildProgram){arguments, {input, output, STDERR_FILENO}}, &child);
    if (failure)
        return fail_system(error,
                           "cannot run gnuplot: %s; install it (Debian's gnuplot-nox), or leave "
                           "out -o to get the script",
                           strerror(failure));
    if (!program_wait(child) || lseek(output, 0, SEEK_END) <= 0)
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

bool render(Script script, const Medium *medium, const char *path, Arena *arena) {
    const char *terminal = medium->terminals[script.page];
    if (!terminal)
        return write_text(path, script.text, arena);
    const char *whole = arena_format(arena, "set terminal %s\n%s", terminal, script.text);
    int input = whole ? memory_file(whole, strlen(whole), arena) : -1;
    int output = memory_file(NULL, 0, arena);
    return input >= 0 && output >= 0 && run_gnuplot(input, output, arena->error) &&
           save(output, path, arena);
}
