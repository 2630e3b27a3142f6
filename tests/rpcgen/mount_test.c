/* MOUNT versions 1 to 3, encoded from the system's mount.x where it has the message. */
#include "tests/rpcgen/harness.h"

#include "extensions.h"
#include "mount.h"

static const Service mount1 = {MOUNTPROG, 1, 0}, mount2 = {MOUNTPROG, 2, 4},
                     mount3 = {MOUNTPROG, 3, 4};

#define PATH ENCODE(dirpath, "/export")

TEST(mnt_cuts_only_version_2_handles)
{
    Encodable granted = ENCODE(fhstatus, 0, {"\x7b\x1f\0\0\0\0\0\2"});
    int flavors[] = {390005, 1, 0, 99};

    expect_record(mount1, MOUNTPROC_MNT, PATH, granted,
                  "mount.mnt | {\"/export\"} | ok, \"7b1f000000000002\"");
    expect_record(mount2, MOUNTPROC_MNT, PATH, granted,
                  "mount.mnt | {\"/export\"} | ok, \"7b1f0000\"");
    expect_record(mount1, MOUNTPROC_MNT, PATH, ENCODE(fhstatus, .fhs_status = 13),
                  "mount.mnt | {\"/export\"} | acces");
    expect_record(mount3, MOUNTPROC_MNT, PATH,
                  ENCODE(mnt3_res, 0, OPAQUE("\1\2\3\4\5\0"), {4, flavors}),
                  "mount.mnt | {\"/export\"} | ok, \"010203040500\", flavor=krb5p, flavor=sys, "
                  "flavor=none, flavor=99");
    expect_record(mount3, MOUNTPROC_MNT, PATH, ENCODE(u_int, 10006),
                  "mount.mnt | {\"/export\"} | serverfault");
}

TEST(unmounting)
{
    expect_record(mount3, MOUNTPROC_NULL, NOTHING, NOTHING, "mount.null | {} | ok");
    expect_record(mount3, MOUNTPROC_UMNT, PATH, NOTHING, "mount.umnt | {\"/export\"} | ok");
    expect_record(mount3, MOUNTPROC_UMNTALL, NOTHING, NOTHING, "mount.umntall | {} | ok");
}

TEST(lists)
{
    mountbody second = {"b", "/y", NULL}, first = {"a", "/x", &second};
    groupnode network = {"192.0.2.0/24", NULL}, netgroup = {"@staff", &network};
    exportnode open = {"/pub", NULL, NULL}, closed = {"/home", &netgroup, &open};

    expect_record(
        mount3, MOUNTPROC_DUMP, NOTHING, ENCODE(mountlist, &first),
        "mount.dump | {} | ok, host=\"a\", export=\"/x\", host=\"b\", export=\"/y\", entries=2");
    expect_record(mount3, MOUNTPROC_EXPORT, NOTHING, ENCODE(exports, &closed),
                  "mount.export | {} | ok, export=\"/home\", allowed=\"@staff\", "
                  "allowed=\"192.0.2.0/24\", export=\"/pub\", entries=2");
    expect_record(mount1, MOUNTPROC_EXPORTALL, NOTHING, ENCODE(exports, NULL),
                  "mount.exportall | {} | ok, entries=0");
}

TEST(each_version_has_its_own_procedures)
{
    expect_record(
        mount2, 7, PATH, ENCODE(pathconf2_res, -1, 2, 3, 4, 5, 6, 7, 8, {9, 10}),
        "mount.pathconf | {\"/export\"} | ok, ~maxlink=-1, ~maxcanon=2, ~maxinput=3, "
        "~maxname=4, ~maxpath=5, ~pipe_buf=6, ~vdisable=7, ~pathconf_mask=9, ~pathconf_mask=10");
    expect_record(mount1, 7, PATH, NOTHING, "mount.7 | {} | ok");
    expect_record(mount3, MOUNTPROC_EXPORTALL, NOTHING, NOTHING, "mount.6 | {} | ok");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(mnt_cuts_only_version_2_handles),
        cmocka_unit_test(unmounting),
        cmocka_unit_test(lists),
        cmocka_unit_test(each_version_has_its_own_procedures),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
