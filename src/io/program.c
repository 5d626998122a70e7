#include "io/program.h"

#include <errno.h>
#include <spawn.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

int program_start(const ChildProgram *program, pid_t *child) {
    posix_spawn_file_actions_t actions;
    int failure = posix_spawn_file_actions_init(&actions);
    if (failure)
        return failure;
    for (int stream = 0; !failure && stream < COUNT_OF(program->streams); stream++)
        if (program->streams[stream] != STDERR_FILENO)
            failure = posix_spawn_file_actions_adddup2(&actions, program->streams[stream], stream);
    if (!failure && program->folder)
        failure = posix_spawn_file_actions_addchdir_np(&actions, program->folder);
    if (!failure)
        failure = posix_spawnp(child, program->arguments[0], &actions, NULL,
                               (char *const *)program->arguments, environ);
    posix_spawn_file_actions_destroy(&actions);
    return failure;
}

bool program_wait(pid_t child) {
    int status;
    while (waitpid(child, &status, 0) != child)
        if (errno != EINTR)
            return false;
    return WIFEXITED(status) && WEXITSTATUS(status) == 0;
}

static void close_file(void *descriptor) {
    close(*(int *)descriptor);
}

static bool fail_in_memory(Error *error) {
    return fail_system(error, "cannot make a file in memory: %s", strerror(errno));
}

bool memory_file_append(int descriptor, const void *bytes, size_t size, Error *error) {
    for (size_t done = 0; done < size;) {
        ssize_t written = write(descriptor, (const char *)bytes + done, size - done);
        if (written < 0)
            return fail_in_memory(error);
        done += (size_t)written;
    }
    return true;
}

int memory_file(const void *bytes, size_t size, Arena *arena) {
    int *descriptor = ARENA_NEW(arena, int, 1);
    bool made =
        descriptor &&
        ((*descriptor = memfd_create("falc", MFD_CLOEXEC)) >= 0 || fail_in_memory(arena->error)) &&
        arena_defer(arena, close_file, descriptor) &&
        memory_file_append(*descriptor, bytes, size, arena->error);
    return made ? *descriptor : -1;
}

const char *memory_file_path(int descriptor, Arena *arena) {
    return descriptor < 0 ? NULL : arena_format(arena, "/proc/self/fd/%d", descriptor);
}
