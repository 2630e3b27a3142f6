/* NFSACL versions 2 and 3. */
#include "tests/rpcgen/harness.h"

#include "nfsacl.h"

static const Service acl2 = {100227, 2, 2}, acl3 = {100227, 3, 2};

static const nfs_fh file2 = {"\xab\xcd garbage"};
static const fh3 file3 = {OPAQUE("\xab\xcd\xef")};

static const fattr attributes2 = {NFREG, 0640, 1, 2, 3, 4, 5, 0, 6, 7, 8, {9, 0}, {10, 0}, {11, 0}};
static fattr3 attributes3 = {1, 0640, 1, 2, 3, 4, 5, {0, 0}, 7, 8, {9, 0}, {10, 0}, {11, 0}};
#define BOTH \
    "type=reg, size=4, mode=640, mtime=10.000000, ctime=11.000000, ~nlink=1, ~uid=2, ~gid=3, "
#define ATTRIBUTES2 BOTH "~fileid=8, ~fsid=7, ~atime=9.000000, ~blocksize=5, ~blocks=6"
#define ATTRIBUTES3 BOTH "~used=5, ~fileid=8, ~fsid=7, ~atime=9.000000"

static aclent entries[] = {{1, 2, 6}, {2, 1001, 7}, {4, 3, 4}, {16, 0, 5}, {32, 0, 0}};
static aclent defaults[] = {{0x1008, 1002, 1}};
static const secattr acl = {5, 5, {5, entries}, 1, {1, defaults}};
#define ACL                                                                                     \
    "acl_parts=acl+dfacl, acl_entries=5, ~acl_tag=user_obj, ~acl_uid=2, ~acl_perm=read+write, " \
    "~acl_tag=user, ~acl_uid=1001, ~acl_perm=read+write+execute, "                              \
    "~acl_tag=group_obj, ~acl_gid=3, ~acl_perm=read, ~acl_tag=mask, ~acl_perm=read+execute, "   \
    "~acl_tag=other, ~acl_perm=none, "                                                          \
    "default_acl_entries=1, ~default_acl_tag=group, ~acl_gid=1002, ~acl_perm=execute"

TEST(version_2)
{
    attrstat ok = {NFS_OK, {attributes2}};

    expect_record(acl2, 0, NOTHING, NOTHING, "nfsacl.null | {} | ok");
    expect_record(
        acl2, 1, ENCODE(flags2_args, file2, 15), ENCODE(getacl2_res, ok, acl),
        "nfsacl.getacl | {\"abcd\", acl_parts=acl+aclcnt+dfacl+dfaclcnt} | ok, " ATTRIBUTES2
        ", " ACL);
    expect_record(acl2, 2, ENCODE(setacl2_args, file2, acl), ENCODE_WITH(xdr_attrstat, &ok),
                  "nfsacl.setacl | {\"abcd\", " ACL "} | ok, " ATTRIBUTES2);
    expect_record(acl2, 3, ENCODE_WITH(xdr_nfs_fh, &file2), ENCODE_WITH(xdr_attrstat, &ok),
                  "nfsacl.getattr | {\"abcd\"} | ok, " ATTRIBUTES2);
    expect_record(acl2, 3, ENCODE_WITH(xdr_nfs_fh, &file2), ENCODE(nfsstat, NFSERR_STALE),
                  "nfsacl.getattr | {\"abcd\"} | stale");
    expect_record(acl2, 4, ENCODE(flags2_args, file2, 5), ENCODE(access2_res, ok, 1),
                  "nfsacl.access | {\"abcd\", access=read+modify} | ok, " ATTRIBUTES2
                  ", access=read");
    expect_record(acl2, 5, ENCODE(flags2_args, file2, TRUE),
                  ENCODE(diropres, NFS_OK, {{{"\x12\x34"}, attributes2}}),
                  "nfsacl.getxattrdir | {\"abcd\", create=1} | ok, \"1234\", " ATTRIBUTES2);
}

TEST(version_3)
{
    secattr counts = {.mask = 10, .aclcnt = 4};

    expect_record(acl3, 0, NOTHING, NOTHING, "nfsacl.null | {} | ok");
    expect_record(acl3, 1, ENCODE(flags3_args, file3, 5),
                  ENCODE(getacl3_res, {0, &attributes3}, acl),
                  "nfsacl.getacl | {\"abcdef\", acl_parts=acl+dfacl} | ok, " ATTRIBUTES3 ", " ACL);
    expect_record(acl3, 1, ENCODE(flags3_args, file3, 10), ENCODE(getacl3_res, {0, NULL}, counts),
                  "nfsacl.getacl | {\"abcdef\", acl_parts=aclcnt+dfaclcnt} | ok, "
                  "acl_parts=aclcnt+dfaclcnt, acl_entries=4, default_acl_entries=0");
    expect_record(acl3, 1, ENCODE(flags3_args, file3, 1), ENCODE(u_int, 10004),
                  "nfsacl.getacl | {\"abcdef\", acl_parts=acl} | notsupp");
    expect_record(acl3, 2, ENCODE(setacl3_args, file3, acl), ENCODE(attr_res, 1, &attributes3),
                  "nfsacl.setacl | {\"abcdef\", " ACL "} | perm, " ATTRIBUTES3);
    expect_record(acl3, 3, ENCODE(flags3_args, file3, FALSE),
                  ENCODE(getxattrdir3_res, 0, {OPAQUE("\x12")}, &attributes3),
                  "nfsacl.getxattrdir | {\"abcdef\"} | ok, \"12\", " ATTRIBUTES3);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(version_2),
        cmocka_unit_test(version_3),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
