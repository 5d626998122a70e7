/* Result folders: whole or not at all, and never at the cost of a user's file. */
#include "io/bytes.h"
#include "io/folder.h"
#include "io/path.h"
#include "io/write/shares.h"
#include "linalg/lazy.h"
#include "support/files.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

static bool can_swap = true;
static int renames_to_live; /* the process kills itself at the rename that counts this down to 0 */

static int rename_or_die(int from_folder, const char *from, int to_folder, const char *to,
                         unsigned flags) {
    if (renames_to_live > 0 && --renames_to_live == 0)
        raise(SIGKILL);
    errno = EINVAL;
    return flags && !can_swap
               ? -1
               : (int)syscall(SYS_renameat2, from_folder, from, to_folder, to, flags);
}

/* These two stand in for the C library's, to play a kill or a file system like NFS. */
int swap_stand_in(int from_folder, const char *from, int to_folder, const char *to,
                  unsigned flags) __asm__("renameat2");
int rename_stand_in(const char *from, const char *to) __asm__("rename");

int swap_stand_in(int from_folder, const char *from, int to_folder, const char *to,
                  unsigned flags) {
    return rename_or_die(from_folder, from, to_folder, to, flags);
}

int rename_stand_in(const char *from, const char *to) {
    return rename_or_die(AT_FDCWD, from, AT_FDCWD, to, 0);
}

static Folder *begin(const char *path, const char *text, Arena *arena) {
    Folder *folder = folder_begin(&(FolderRequest){.path = path, .sync_later = true}, arena);
    return folder && folder_write_text(folder, "a", text) && folder_write_text(folder, "2/b", text)
               ? folder
               : NULL;
}

static bool publish(Fixture *f, const char *path, const char *text) {
    Arena arena = arena_create(&f->error);
    Folder *folder = begin(path, text, &arena);
    bool ok = folder && folder_commit(folder);
    arena_free(&arena);
    return ok;
}

static void assert_whole(Fixture *f) {
    assert_string_equal(get_text(f, "out/a"), get_text(f, "out/2/b"));
}

static int wait_for_child(void) {
    int status = -1;
    assert_true(wait(&status) > 0);
    return status;
}

static void appears_only_at_the_commit(void **state) {
    Fixture *f = *state;
    Folder *folder = begin("deep/out/", "new", &f->arena);
    fputs("rows", folder_open(folder, "trace"));
    assert_false(path_exists("deep/out"));
    assert_true(folder_commit(folder));
    assert_true(folder_is_result("deep/out"));
    assert_string_equal(list_folder(f, "deep"), "out");
    assert_string_equal(list_folder(f, "deep/out"), ".falc-result 2 a trace");
    assert_string_equal(get_text(f, "deep/out/trace"), "rows");
}

static void leaves_no_trace_if_not_committed(void **state) {
    Fixture *f = *state;
    assert_true(publish(f, "out", "old"));
    assert_non_null(folder_open(begin("out", "new", &f->arena), "trace"));
    arena_free(&f->arena);
    assert_string_equal(list_folder(f, "."), "out");
    assert_string_equal(get_text(f, "out/a"), "old");
}

static void replaces_its_own_files_and_keeps_the_users(void **state) {
    Fixture *f = *state;
    assert_true(publish(f, "out", "old"));
    put_text("out/notes", "mine");
    put_text("out/2/figure", "mine");
    put_text("out/c", "mine");
    assert_int_equal(chmod("out", 0700), 0);
    Folder *folder = folder_begin(&(FolderRequest){.path = "out"}, &f->arena);
    assert_true(folder_write_text(folder, "c", "new") && folder_commit(folder));
    assert_string_equal(list_folder(f, "."), "out");
    assert_string_equal(list_folder(f, "out"), ".falc-result 2 c c.~1~ notes");
    assert_string_equal(list_folder(f, "out/2"), "figure");
    assert_string_equal(get_text(f, "out/c.~1~"), "mine");
    struct stat status;
    assert_true(stat("out", &status) == 0 && (status.st_mode & 0777) == 0700);
}

static void replaces_an_empty_folder_and_follows_a_link(void **state) {
    Fixture *f = *state;
    assert_true(mkdir("real", 0777) == 0 && symlink("real", "out") == 0);
    Folder *folder = begin("out", "old", &f->arena);
    put_text("out/meanwhile", "mine");
    assert_true(folder_commit(folder) && publish(f, "out", "new"));
    assert_string_equal(get_text(f, "real/a"), "new");
    assert_string_equal(get_text(f, "real/meanwhile"), "mine");
}

static void refuses_a_place_that_is_not_its_own(void **state) {
    Fixture *f = *state;
    assert_true(path_create_folders("work", &f->arena));
    put_text("work/result.json", "{}");
    assert_false(publish(f, "work", "new"));
    assert_input_error(f, "work is not a falc result");
    assert_false(publish(f, "work/result.json", "new"));
    assert_input_error(f, "not a folder");
    assert_false(publish(f, "work/result.json/out", "new"));
    assert_input_error(f, "cannot write");
    assert_string_equal(list_folder(f, "work"), "result.json");

    assert_true(publish(f, "out", "old") && symlink("out/a", "link") == 0);
    assert_null(folder_begin(&(FolderRequest){"out", (const char *[]){"link"}, .input_count = 1},
                             &f->arena));
    assert_input_error(f, "out holds the input link");
    assert_int_equal(chdir("out"), 0);
    assert_false(publish(f, ".", "new"));
    assert_input_error(f, "the current folder");
}

static void a_kill_at_any_step_loses_nothing(void **state) {
    Fixture *f = *state;
    assert_true(publish(f, "out", "old"));
    put_text("out/notes", "mine");
    for (int step = 1, status = -1; status != 0; step++) {
        if (fork() == 0) {
            renames_to_live = step;
            _exit(!publish(f, "out", "new"));
        }
        status = wait_for_child();
        assert_true(WIFSIGNALED(status) || (status == 0 && step > 3));
        assert_whole(f);
        assert_true(publish(f, "out", "old"));
        assert_string_equal(list_folder(f, "."), "out");
        assert_string_equal(list_folder(f, "out"), ".falc-result 2 a notes");
    }
}

static void race(Fixture *f) {
    enum { RUNS = 4, ROUNDS = 40 };
    assert_true(publish(f, "out", "old"));
    put_text("out/notes", "mine");
    for (int run = 0; run < RUNS; run++)
        if (fork() == 0) {
            for (int round = 0; round < ROUNDS; round++)
                if (!publish(f, "out", (char[]){(char)('0' + run), 0}))
                    _exit(fprintf(stderr, "%s\n", f->error.message) != 0);
            _exit(0);
        }
    int statuses = 0;
    for (int run = 0; run < RUNS; run++)
        statuses |= wait_for_child();
    assert_int_equal(statuses, 0);
    assert_whole(f);
    assert_true(publish(f, "out", "last"));
    assert_string_equal(list_folder(f, "out"), ".falc-result 2 a notes");
    assert_string_equal(list_folder(f, "."), "out");
}

static void racing_runs_leave_one_whole_result(void **state) {
    race(*state);
}

static void works_where_folders_cannot_be_swapped(void **state) {
    can_swap = false;
    race(*state);
    can_swap = true;
}

/* Gives the length of the lock that the writer holds, which is 0 for none or for the whole file. */
static bool read_length_of_lock(const Lazy *lazy, Window window, double *out) {
    (void)lazy, (void)window;
    struct flock lock = {.l_type = F_WRLCK};
    int descriptor = open("share", O_RDWR);
    bool asked = fcntl(descriptor, F_OFD_GETLK, &lock) == 0;
    *out = (double)lock.l_len;
    return close(descriptor) == 0 && asked;
}

/* Only then does NFS leave alone the bytes of other ranks. */
static void a_share_is_written_under_a_lock_of_part_of_the_file(void **state) {
    Fixture *f = *state;
    Window all = window_of_all((Shape){1, 1});
    Lazy lazy = {.read = read_length_of_lock, .shares = &all, .share_count = 1};
    Matrix matrix = matrix_lazy(all.shape, &lazy);
    put_text("share", "");
    assert_true(shares_write("share", &matrix, false, "share", &f->arena));
    Bytes written;
    assert_true(bytes_read("share", &f->arena, &written));
    assert_memory_equal(written.at + written.size - sizeof(double), &(double){1}, sizeof(double));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        FILES_TEST(appears_only_at_the_commit),
        FILES_TEST(leaves_no_trace_if_not_committed),
        FILES_TEST(replaces_its_own_files_and_keeps_the_users),
        FILES_TEST(replaces_an_empty_folder_and_follows_a_link),
        FILES_TEST(refuses_a_place_that_is_not_its_own),
        FILES_TEST(a_kill_at_any_step_loses_nothing),
        FILES_TEST(racing_runs_leave_one_whole_result),
        FILES_TEST(a_share_is_written_under_a_lock_of_part_of_the_file),
        FILES_TEST(works_where_folders_cannot_be_swapped),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
