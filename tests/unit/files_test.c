/* What happens on NFS, which is played here by stand-ins for two system calls. */
#include <errno.h>
#include <fcntl.h>
#include <linux/magic.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/vfs.h>
#include <unistd.h>

#include "common/output.h"
#include "common/output/files.h"
#include "tests/unit/unit.h"

static bool on_nfs;

int fstatfs(int fd __attribute__((unused)), struct statfs *system)
{
    system->f_type = on_nfs ? NFS_SUPER_MAGIC : TMPFS_MAGIC;
    return 0;
}

#pragma GCC diagnostic ignored "-Wunused-parameter"
/* NOLINTNEXTLINE(misc-unused-parameters) */
int renameat2(int from_at, const char *from, int to_at, const char *to, unsigned flags)
{
    errno = EINVAL;
    return -1;
}

static bool opening_warns(const char *template)
{
    char said[256] = "";
    FILE *real = stderr;

    stderr = fmemopen(said, sizeof said - 1, "w");
    output_close(output_open(&(OutputSettings){.template = template}));
    fclose(stderr);
    stderr = real;
    return strstr(said, "is on NFS") != NULL;
}

TEST(files_and_standard_output_on_nfs_get_a_warning)
{
    assert_false(opening_warns("out") || opening_warns(NULL));
    on_nfs = true;
    assert_true(opening_warns("out") && opening_warns(NULL));
}

TEST(a_rename_by_links_replaces_nothing)
{
    close(creat("part", 0600));
    close(creat("taken", 0600));
    assert_false(file_rename_new(AT_FDCWD, "part", "taken"));
    assert_int_equal(errno, EEXIST);
    assert_true(file_rename_new(AT_FDCWD, "part", "free"));
    assert_int_equal(access("part", F_OK), -1);
    assert_int_equal(unlink("free") | unlink("taken"), 0);
}

TEST(a_rename_that_a_crash_left_half_done_is_completed)
{
    close(creat("part", 0600));
    assert_int_equal(link("part", "final"), 0);
    assert_true(file_rename_new(AT_FDCWD, "part", "final"));
    assert_int_equal(access("part", F_OK), -1);
    assert_int_equal(unlink("final"), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(files_and_standard_output_on_nfs_get_a_warning),
        cmocka_unit_test(a_rename_by_links_replaces_nothing),
        cmocka_unit_test(a_rename_that_a_crash_left_half_done_is_completed),
    };
    char directory[] = "/tmp/files_test.XXXXXX";

    if (!mkdtemp(directory) || chdir(directory) != 0)
        return EXIT_FAILED;
    return cmocka_run_group_tests(tests, NULL, NULL) != 0 || rmdir(directory) != 0;
}
