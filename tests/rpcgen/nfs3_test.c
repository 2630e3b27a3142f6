/* NFS version 3. */
#include "tests/rpcgen/harness.h"

#include "nfs3.h"

enum {
    GETATTR = 1,
    SETATTR,
    LOOKUP,
    ACCESS,
    READLINK,
    READ,
    WRITE,
    CREATE,
    MKDIR,
    SYMLINK,
    MKNOD,
    REMOVE,
    RMDIR,
    RENAME,
    LINK,
    READDIR,
    READDIRPLUS,
    FSSTAT,
    FSINFO,
    PATHCONF,
    COMMIT,
};

static const Service nfs3 = {100003, 3, 0};

static fh3 file = {OPAQUE("\xf1\x1e\0\0\0")}, dir = {OPAQUE("\xd1")};
#define FILE_HEX "\"f11e000000\""
#define DIR_HEX "\"d1\""

static const verifier3 verifier = {"\1\2\3\4\5\6\7\x08"};
#define VERIFIER "\"0102030405060708\""

static fattr3 of_file = {.type = 1,
                         .mode = 0100644,
                         .nlink = 2,
                         .uid = 3,
                         .gid = 4,
                         .size = 5368709120,
                         .used = 6,
                         .rdev = {7, 8},
                         .fsid = 9,
                         .fileid = UINT64_MAX,
                         .atime = {11, 1000},
                         .mtime = {4000000000, 999999999},
                         .ctime = {13, 3999}};
#define OF_FILE(p)                                                                      \
    p "type=reg, " p "size=5368709120, " p "mode=644, " p "mtime=4000000000.999999, " p \
      "ctime=13.000003, ~" p "nlink=2, ~" p "uid=3, ~" p "gid=4, ~" p "used=6, ~" p     \
      "fileid=18446744073709551615, ~" p "fsid=9, ~" p "atime=11.000001"
#define ATTRIBUTES OF_FILE("")

static fattr3 of_dir = {2, 01777, 22, 23, 24, 25, 26, {0, 0}, 27, 28, {29, 0}, {30, 0}, {31, 0}};
#define OF_DIR(p)                                                                     \
    "~" p "type=dir, ~" p "size=25, ~" p "mode=1777, " p "mtime=30.000000, ~" p       \
    "ctime=31.000000, ~" p "nlink=22, ~" p "uid=23, ~" p "gid=24, ~" p "used=26, ~" p \
    "fileid=28, ~" p "fsid=27, ~" p "atime=29.000000"

static wcc_attr before = {41, {42, 0}, {43, 0}};
#define BEFORE "pre_size=41, pre_mtime=42.000000, pre_ctime=43.000000"
#define DIR_BEFORE(p) "~" p "pre_size=41, " p "pre_mtime=42.000000, ~" p "pre_ctime=43.000000"
#define DIR_CHANGE DIR_BEFORE("dir_") ", " OF_DIR("dir_")

static unsigned mode = 0640, uid = 1001, gid = 1002;
static u_quad_t size = 1ULL << 40;
static const sattr3 only_mode = {.mode = &mode};

#define ON_FILE ENCODE_WITH(xdr_fh3, &file)
#define ON_DIR ENCODE_WITH(xdr_fh3, &dir)

TEST(getattr)
{
    fattr3 device = {4, 0666, 1, 0, 0, 0, 0, {1, 3}, 5, 6, {7, 0}, {8, 0}, {9, 0}};

    expect_record(nfs3, 0, NOTHING, NOTHING, "null | {} | ok");
    expect_record(nfs3, GETATTR, ON_FILE, ENCODE(getattr_res, 0, of_file),
                  "getattr | {" FILE_HEX "} | ok, " ATTRIBUTES);
    expect_record(nfs3, GETATTR, ON_FILE, ENCODE(getattr_res, 0, device),
                  "getattr | {" FILE_HEX "} | ok, type=chr, size=0, mode=666, mtime=8.000000, "
                  "ctime=9.000000, ~nlink=1, ~uid=0, ~gid=0, ~used=0, ~fileid=6, ~fsid=5, "
                  "~atime=7.000000, ~rdev_major=1, ~rdev_minor=3");
    expect_record(nfs3, GETATTR, ON_FILE, ENCODE(u_int, 70), "getattr | {" FILE_HEX "} | stale");
    expect_record(nfs3, GETATTR, ON_FILE, ENCODE(u_int, 10008),
                  "getattr | {" FILE_HEX "} | jukebox");
    expect_record(nfs3, GETATTR, ON_FILE, ENCODE(u_int, UINT32_MAX),
                  "getattr | {" FILE_HEX "} | error_4294967295");
}

TEST(setattr)
{
    sattr3 all = {
        &mode, &uid, &gid, &size, {.how = SET_TO_SERVER_TIME}, {SET_TO_CLIENT_TIME, {{5, 6000}}}};

    expect_record(nfs3, SETATTR, ENCODE(setattr_args, file, all, &(time3){7, 0}),
                  ENCODE(wcc_res, 0, {&before, &of_file}),
                  "setattr | {" FILE_HEX
                  ", size=1099511627776, mode=640, mtime=5.000006, uid=1001, "
                  "gid=1002, atime=now, ~guard_ctime=7.000000} | ok, " BEFORE ", " ATTRIBUTES);
    expect_record(nfs3, SETATTR, ENCODE(setattr_args, .file = file),
                  ENCODE(wcc_res, .status = 10002), "setattr | {" FILE_HEX "} | not_sync");
}

TEST(lookup_access_and_readlink)
{
    expect_record(nfs3, LOOKUP, ENCODE(where3, dir, "a, \"b\"\n"),
                  ENCODE(lookup_res, 0, file, &of_file, &of_dir),
                  "lookup | {" DIR_HEX ", \"a\\x2c \\x22b\\x22\\x0a\"} | ok, " FILE_HEX
                  ", " ATTRIBUTES ", " OF_DIR("dir_"));
    expect_record(nfs3, LOOKUP, ENCODE(where3, dir, "x"), ENCODE(attr_res, 2, &of_dir),
                  "lookup | {" DIR_HEX ", \"x\"} | noent, " OF_DIR("dir_"));
    expect_record(
        nfs3, ACCESS, ENCODE(access_args, file, 0x3f), ENCODE(access_res, {0, &of_file}, 0),
        "access | {" FILE_HEX ", access=read+lookup+modify+extend+delete+execute} | ok, " ATTRIBUTES
        ", access=none");
    expect_record(nfs3, ACCESS, ENCODE(access_args, file, 0x3001),
                  ENCODE(access_res, {0, NULL}, 0x1000),
                  "access | {" FILE_HEX ", access=read+12288} | ok, access=4096");
    expect_record(nfs3, READLINK, ON_FILE, ENCODE(readlink_res, {0, &of_file}, "/a/b"),
                  "readlink | {" FILE_HEX "} | ok, " ATTRIBUTES ", target=\"/a/b\"");
}

TEST(read_write_and_commit)
{
    range3 range = {file, 5368709120, 10};

#define RANGE FILE_HEX ", 5368709120, 10"
    expect_record(nfs3, READ, ENCODE_WITH(xdr_range3, &range),
                  ENCODE(read_res, {0, &of_file}, 10, FALSE, OPAQUE(SECRET)),
                  "read | {" RANGE "} | ok, 10, " ATTRIBUTES);
    expect_record(nfs3, READ, ENCODE_WITH(xdr_range3, &range),
                  ENCODE(read_res, {0, NULL}, 0, TRUE, OPAQUE("")),
                  "read | {" RANGE "} | ok, 0, eof=1");
    expect_record(nfs3, READ, ENCODE_WITH(xdr_range3, &range), ENCODE(attr_res, 21, &of_file),
                  "read | {" RANGE "} | isdir, " ATTRIBUTES);
    expect_record(nfs3, WRITE, ENCODE(write_args, range, 0, OPAQUE(SECRET)),
                  ENCODE(write_res, {0, {&before, &of_file}}, 9, 2, verifier),
                  "write | {" RANGE ", stable=unstable} | ok, 9, " BEFORE ", " ATTRIBUTES
                  ", ~committed=file_sync, ~verifier=" VERIFIER);
    expect_record(nfs3, WRITE, ENCODE(write_args, range, 1, OPAQUE(SECRET)),
                  ENCODE(wcc_res, 28, {&before, NULL}),
                  "write | {" RANGE ", stable=data_sync} | nospc, " BEFORE);
    expect_record(nfs3, COMMIT, ENCODE_WITH(xdr_range3, &range),
                  ENCODE(commit_res, {0, {NULL, &of_file}}, verifier),
                  "commit | {" FILE_HEX ", offset=5368709120, count=10} | ok, " ATTRIBUTES
                  ", ~verifier=" VERIFIER);
}

#define NEW DIR_HEX ", \"new\""
#define MADE "ok, " FILE_HEX ", " ATTRIBUTES ", " DIR_CHANGE

TEST(making_files)
{
    Encodable made = ENCODE(create_res, 0, &file, &of_file, {&before, &of_dir});
    where3 new = {dir, "new"};

    expect_record(nfs3, CREATE, ENCODE(create_args, new, {0, {only_mode}}), made,
                  "create | {" NEW ", how=unchecked, mode=640} | " MADE);
    expect_record(nfs3, CREATE, ENCODE(create_args, new, {1, {only_mode}}),
                  ENCODE(wcc_res, 17, {&before, &of_dir}),
                  "create | {" NEW ", how=guarded, mode=640} | exist, " DIR_CHANGE);
    expect_record(nfs3, CREATE, ENCODE(create_args, new, {2, {.verifier = verifier}}),
                  ENCODE(create_res, .attributes = &of_file),
                  "create | {" NEW ", how=exclusive, ~verifier=" VERIFIER "} | ok, " ATTRIBUTES);
    expect_record(nfs3, MKDIR, ENCODE(mkdir_args, new, only_mode), made,
                  "mkdir | {" NEW ", mode=640} | " MADE);
    expect_record(nfs3, SYMLINK, ENCODE(symlink_args, new, only_mode, "t"), made,
                  "symlink | {" NEW ", mode=640, target=\"t\"} | " MADE);
    expect_record(nfs3, MKNOD, ENCODE(mknod_args, new, {3, {{only_mode, {8, 1}}}}), made,
                  "mknod | {" NEW ", type=blk, mode=640, rdev_major=8, rdev_minor=1} | " MADE);
    expect_record(nfs3, MKNOD, ENCODE(mknod_args, new, {7, {.attributes = only_mode}}), made,
                  "mknod | {" NEW ", type=fifo, mode=640} | " MADE);
    expect_record(nfs3, MKNOD, ENCODE(mknod_args, new, {.type = 1}),
                  ENCODE(wcc_res, .status = 10007), "mknod | {" NEW ", type=reg} | badtype");
}

TEST(changes_of_name)
{
    where3 new = {dir, "new"};

    expect_record(nfs3, REMOVE, ENCODE_WITH(xdr_where3, &new),
                  ENCODE(wcc_res, 0, {&before, &of_dir}), "remove | {" NEW "} | ok, " DIR_CHANGE);
    expect_record(nfs3, RMDIR, ENCODE_WITH(xdr_where3, &new), ENCODE(wcc_res, .status = 66),
                  "rmdir | {" NEW "} | notempty");
    expect_record(nfs3, RENAME, ENCODE(rename_args, {file, "old"}, new),
                  ENCODE(rename_res, 0, {&before, NULL}, {&before, &of_dir}),
                  "rename | {" FILE_HEX ", \"old\", " NEW
                  "} | ok, " DIR_BEFORE("dir_") ", " DIR_BEFORE("todir_") ", " OF_DIR("todir_"));
    expect_record(nfs3, LINK, ENCODE(link_args, file, new),
                  ENCODE(link_res, {0, &of_file}, {&before, &of_dir}),
                  "link | {" FILE_HEX ", " NEW "} | ok, " ATTRIBUTES ", " DIR_CHANGE);
}

TEST(listings)
{
    entry3 second = {3, "b", 4, NULL}, first = {1, "a", 2, &second};
    entryplus3 bare = {5, "..", 6, NULL, NULL, NULL};
    entryplus3 full = {UINT64_MAX, "f", 1ULL << 63, &of_file, &file, &bare};

    expect_record(
        nfs3, READDIR, ENCODE(readdir_args, dir, 9, verifier, 4096),
        ENCODE(readdir_res, {0, &of_file}, verifier, &first, FALSE),
        "readdir | {" DIR_HEX ", cookie=9, ~cookie_verifier=" VERIFIER
        ", ~maxcount=4096} | ok, " ATTRIBUTES ", ~cookie_verifier=" VERIFIER
        ", entry=\"a\", ~entry_fileid=1, "
        "~entry_cookie=2, entry=\"b\", ~entry_fileid=3, ~entry_cookie=4, entries=2, eof=0");
    expect_record(nfs3, READDIRPLUS, ENCODE(readdirplus_args, dir, 0, verifier, 512, 8192),
                  ENCODE(readdirplus_res, {0, NULL}, verifier, &full, TRUE),
                  "readdirplus | {" DIR_HEX ", cookie=0, ~cookie_verifier=" VERIFIER
                  ", ~dircount=512, ~maxcount=8192} | ok, ~cookie_verifier=" VERIFIER
                  ", entry=\"f\", entry_fh=" FILE_HEX ", " OF_FILE(
                      "entry_") ", ~entry_cookie=9223372036854775808, "
                                "entry=\"..\", ~entry_fileid=5, ~entry_cookie=6, entries=2, eof=1");
}

TEST(file_systems)
{
    expect_record(
        nfs3, FSSTAT, ON_DIR, ENCODE(fsstat_res, {0, &of_file}, 1ULL << 33, 2, 3, 4, 5, 6, 7),
        "fsstat | {" DIR_HEX "} | ok, " ATTRIBUTES ", space_total=8589934592, space_free=2, "
        "space_avail=3, ~files_total=4, ~files_free=5, ~files_avail=6, ~invariant=7000000");
    expect_record(
        nfs3, FSINFO, ON_DIR, ENCODE(fsinfo_res, {0, NULL}, 1, 2, 3, 4, 5, 6, 7, 8, {9, 10}, 0x1b),
        "fsinfo | {" DIR_HEX "} | ok, maxread=1, ~prefread=2, ~read_multiple=3, maxwrite=4, "
        "~prefwrite=5, ~write_multiple=6, ~prefreaddir=7, ~maxfilesize=8, "
        "~time_delta_ns=9000000010, ~properties=link+symlink+homogeneous+cansettime");
    expect_record(nfs3, PATHCONF, ON_DIR, ENCODE(pathconf_res, {0, NULL}, 32000, 255, 0, 1, 0, 1),
                  "pathconf | {" DIR_HEX "} | ok, ~maxlink=32000, ~maxname=255, ~no_trunc=0, "
                  "~chown_restricted=1, ~case_insensitive=0, ~case_preserving=1");
}

TEST(a_cut_message_is_decoded_as_far_as_it_goes)
{
    entry3 second = {3, "b", 4, NULL}, first = {1, "a", 2, &second};

    expect_text(nfs3, GETATTR, cut_at(6, ON_FILE), cut_at(35, ENCODE(getattr_res, 0, of_file)),
                "getattr | {?, cut=1} | ok, type=reg, size=5368709120, mode=644, ~nlink=2, ~uid=3, "
                "~gid=4, cut=1");
    expect_text(nfs3, READDIR, cut_at(8, ENCODE(readdir_args, dir, 9, verifier, 4096)),
                cut_at(60, ENCODE(readdir_res, {0, NULL}, verifier, &first, TRUE)),
                "readdir | {" DIR_HEX ", cut=1} | ok, ~cookie_verifier=" VERIFIER
                ", entry=\"a\", ~entry_fileid=1, ~entry_cookie=2, cut=1");
    expect_text(nfs3, WRITE, cut_at(33, ENCODE(write_args, {file, 0, 10}, 2, OPAQUE(SECRET))),
                cut_at(2, ENCODE(wcc_res, .status = 5)),
                "write | {" FILE_HEX ", 0, 10, stable=file_sync} | ?, cut=1");
}

TEST(what_breaks_the_protocol_is_invalid)
{
    static char too_long[65];

    expect_text(nfs3, GETATTR, ENCODE(fh3, {sizeof too_long, too_long}), ENCODE(u_int, 10001),
                "getattr | {?, invalid=1} | badhandle");
    expect_text(nfs3, READ, ON_FILE, ENCODE(u_int, 0),
                "read | {" FILE_HEX ", ?, ?, invalid=1} | ok, ?, invalid=1");
    expect_text(nfs3, CREATE, ENCODE(create_args, {dir, "new"}, {.mode = 9}), NOTHING,
                "create | {" NEW ", how=9, invalid=1} | ?, invalid=1");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(getattr),
        cmocka_unit_test(setattr),
        cmocka_unit_test(lookup_access_and_readlink),
        cmocka_unit_test(read_write_and_commit),
        cmocka_unit_test(making_files),
        cmocka_unit_test(changes_of_name),
        cmocka_unit_test(listings),
        cmocka_unit_test(file_systems),
        cmocka_unit_test(a_cut_message_is_decoded_as_far_as_it_goes),
        cmocka_unit_test(what_breaks_the_protocol_is_invalid),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
