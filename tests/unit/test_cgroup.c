/* The limits of control groups, on copies of the files that containers and schedulers show. */
#include "base/cgroup.h"
#include "support/files.h"

#include <math.h>
#include <string.h>
#include <sys/stat.h>

static void put_below(Fixture *f, const char *folder, const char *name, const char *text) {
    char *path = (char *)arena_format(&f->arena, "%s/%s", folder, name);
    for (char *slash = strchr(path, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        mkdir(path, S_IRWXU);
        *slash = '/';
    }
    put_text(path, text);
}

static void put_groups(Fixture *f, const char *text) {
    put_below(f, "proc/self", "cgroup", text);
}

static void put_limit(Fixture *f, const char *name, const char *text) {
    put_below(f, "sys/fs/cgroup", name, text);
}

static void version_2_takes_the_least_of_a_group_and_its_ancestors(void **state) {
    put_groups(*state, "0::/pods/one\n");
    put_limit(*state, "pods/one/cpu.max", "max 100000\n");
    put_limit(*state, "pods/one/memory.max", "max\n");
    put_limit(*state, "pods/two/cpu.max", "1000 100000\n");
    assert_true(isinf(cgroup_cores(".")) && isinf(cgroup_memory(".")));
    put_limit(*state, "pods/cpu.max", "200000 50000\n");
    put_limit(*state, "pods/memory.max", "4096\n");
    assert_true(cgroup_cores(".") == 4 && cgroup_memory(".") == 4096);
    put_limit(*state, "pods/one/cpu.max", "150000 100000\n");
    assert_true(cgroup_cores(".") == 1.5);
}

static void version_1_finds_its_controller_among_others(void **state) {
    put_groups(*state, "5:cpuset:/other\n4:cpuacct,cpu:/job\n3:memory:/job\n0::/\n");
    put_limit(*state, "cpu/other/cpu.cfs_quota_us", "1000\n");
    put_limit(*state, "cpu/other/cpu.cfs_period_us", "100000\n");
    put_limit(*state, "cpu/job/cpu.cfs_quota_us", "-1\n");
    put_limit(*state, "cpu/job/cpu.cfs_period_us", "100000\n");
    assert_true(isinf(cgroup_cores(".")));
    put_limit(*state, "cpu/job/cpu.cfs_quota_us", "50000\n");
    put_limit(*state, "memory/job/memory.limit_in_bytes", "8192\n");
    assert_true(cgroup_cores(".") == 0.5 && cgroup_memory(".") == 8192);
}

static void a_container_sees_its_group_at_the_top(void **state) {
    put_groups(*state, "4:cpu,cpuacct:/docker/3f2a\n");
    put_limit(*state, "cpu/cpu.cfs_quota_us", "300000\n");
    put_limit(*state, "cpu/cpu.cfs_period_us", "100000\n");
    assert_true(cgroup_cores(".") == 3);
    put_groups(*state, "0::/\n");
    put_limit(*state, "cpu.max", "200000 100000\n");
    assert_true(cgroup_cores(".") == 2);
}

static void absent_or_garbled_files_set_no_limit(void **state) {
    assert_true(isinf(cgroup_cores(".")));
    put_groups(*state, "\nnonsense\n1:cpu\n0::/\n");
    static const char *const texts[] = {"", "100000\n", "100000 0\n", "0 100000\n", "many\n"};
    for (Index k = 0; k < COUNT_OF(texts); k++) {
        put_limit(*state, "cpu.max", texts[k]);
        assert_true(isinf(cgroup_cores(".")));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        FILES_TEST(version_2_takes_the_least_of_a_group_and_its_ancestors),
        FILES_TEST(version_1_finds_its_controller_among_others),
        FILES_TEST(a_container_sees_its_group_at_the_top),
        FILES_TEST(absent_or_garbled_files_set_no_limit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
