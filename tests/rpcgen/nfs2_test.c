/* NFS version 2, encoded from the system's nfs_prot.x. */
#include "tests/rpcgen/harness.h"

#include "nfs_prot.h"

static const Service nfs2 = {NFS_PROGRAM, NFS_VERSION, 0};

static const nfs_fh file = {"\x7b\x1f\0\0\0\0\x08\x3c"}, dir = {"\x7b\x1f\0\0\0\0\0\x02"};
#define FILE_HEX "\"7b1f00000000083c\""
#define DIR_HEX "\"7b1f000000000002\""

static const fattr attributes = {.type = NFREG,
                                 .mode = NFSMODE_REG | 04755,
                                 .nlink = 2,
                                 .uid = 321,
                                 .gid = 20,
                                 .size = 1871,
                                 .blocksize = 8192,
                                 .rdev = 77,
                                 .blocks = 4,
                                 .fsid = 9,
                                 .fileid = 2108,
                                 .atime = {100, 1},
                                 .mtime = {200, 20},
                                 .ctime = {300, 999999}};
#define AFTER_TYPE                                                                            \
    "size=1871, mode=4755, mtime=200.000020, ctime=300.999999, ~nlink=2, ~uid=321, ~gid=20, " \
    "~fileid=2108, ~fsid=9, ~atime=100.000001, ~blocksize=8192, ~blocks=4"
#define ATTRIBUTES "type=reg, " AFTER_TYPE

static const sattr unset = {-1U, -1U, -1U, -1U, {-1U, -1U}, {-1U, -1U}};

#define FOUND ENCODE(diropres, NFS_OK, {{file, attributes}})
#define STAT ENCODE(attrstat, NFS_OK, {attributes})

TEST(procedures_without_bodies)
{
    expect_record(nfs2, NFSPROC_NULL, NOTHING, NOTHING, "null | {} | ok");
    expect_record(nfs2, NFSPROC_ROOT, NOTHING, NOTHING, "root | {} | ok");
    expect_record(nfs2, NFSPROC_WRITECACHE, NOTHING, NOTHING, "writecache | {} | ok");
}

static void expect_type(ftype type, unsigned mode, unsigned device, const char *expected)
{
    attrstat reply = {NFS_OK, {attributes}};

    reply.attrstat_u.attributes.type = type;
    reply.attrstat_u.attributes.mode = mode | 04755;
    reply.attrstat_u.attributes.rdev = device;
    expect_record(nfs2, NFSPROC_GETATTR, ENCODE_WITH(xdr_nfs_fh, &file),
                  ENCODE_WITH(xdr_attrstat, &reply), expected);
}

#define GETATTR(type) "getattr | {" FILE_HEX "} | ok, type=" type ", " AFTER_TYPE

TEST(getattr_gives_each_type_its_usual_name)
{
    expect_type(NFREG, NFSMODE_REG, 0, GETATTR("reg"));
    expect_type(NFDIR, 0, 0, GETATTR("dir"));
    expect_type(NFLNK, NFSMODE_LNK, 0, GETATTR("lnk"));
    expect_type(NFBLK, NFSMODE_BLK, 0x801, GETATTR("blk") ", ~rdev=2049");
    expect_type(NFCHR, NFSMODE_CHR, 0x103, GETATTR("chr") ", ~rdev=259");
    expect_type(NFSOCK, NFSMODE_SOCK, 0, GETATTR("sock"));
    expect_type(NFNON, NFSMODE_SOCK, 0, GETATTR("sock"));
    expect_type(NFFIFO, NFSMODE_FIFO, 0, GETATTR("fifo"));
    expect_type(NFCHR, NFSMODE_CHR, (unsigned)NFS_FIFO_DEV, GETATTR("fifo"));
    expect_type(NFBAD, 0, 0, GETATTR("0"));
}

static void expect_setattr(sattr set, const char *expected)
{
    expect_record(nfs2, NFSPROC_SETATTR, ENCODE(sattrargs, file, set), STAT, expected);
}

#define SETATTR(keys) "setattr | {" FILE_HEX keys "} | ok, " ATTRIBUTES

TEST(setattr_shows_only_what_is_set)
{
    expect_setattr(unset, SETATTR(""));
    expect_setattr((sattr){0600, 1, 2, 3, {4, 5}, {6, 7}},
                   SETATTR(", size=3, mode=600, mtime=6.000007, uid=1, gid=2, atime=4.000005"));
    expect_setattr((sattr){0xffff, -1U, -1U, 0, unset.atime, unset.mtime}, SETATTR(", size=0"));
    expect_setattr((sattr){-1U, -1U, -1U, -1U, {4, 5}, {4, 1000000}},
                   SETATTR(", mtime=now, atime=now"));
}

TEST(lookup_and_readlink)
{
    expect_record(nfs2, NFSPROC_LOOKUP, ENCODE(diropargs, dir, "a|b"), FOUND,
                  "lookup | {" DIR_HEX ", \"a\\x7cb\"} | ok, " FILE_HEX ", " ATTRIBUTES);
    expect_record(nfs2, NFSPROC_LOOKUP, ENCODE(diropargs, dir, ""),
                  ENCODE(diropres, .status = NFSERR_NOENT), "lookup | {" DIR_HEX ", \"\"} | noent");
    expect_record(nfs2, NFSPROC_READLINK, ENCODE_WITH(xdr_nfs_fh, &file),
                  ENCODE(readlinkres, NFS_OK, {"../x"}),
                  "readlink | {" FILE_HEX "} | ok, target=\"../x\"");
}

TEST(read_and_write)
{
    Encodable write = ENCODE(writeargs, file, 1, 4000000000, 3, OPAQUE(SECRET));

    expect_record(nfs2, NFSPROC_READ, ENCODE(readargs, file, 0, 8192, 7),
                  ENCODE(readres, NFS_OK, {{attributes, OPAQUE(SECRET "!")}}),
                  "read | {" FILE_HEX ", 0, 8192, ~totalcount=7} | ok, 11, " ATTRIBUTES);
    expect_record(nfs2, NFSPROC_READ, ENCODE(readargs, file, 0, 8192, 7),
                  ENCODE(readres, .status = NFSERR_STALE),
                  "read | {" FILE_HEX ", 0, 8192, ~totalcount=7} | stale");
#define WRITE "write | {" FILE_HEX ", 4000000000, 10, ~beginoffset=1, ~totalcount=3} | "
    expect_record(nfs2, NFSPROC_WRITE, write, STAT, WRITE "ok, 10, " ATTRIBUTES);
    expect_record(nfs2, NFSPROC_WRITE, write, ENCODE(attrstat, .status = NFSERR_DQUOT),
                  WRITE "dquot");
    expect_record(nfs2, NFSPROC_WRITE, write, NO_REPLY, WRITE "noreply");
}

static void expect_made(uint32_t procedure, unsigned mode, unsigned size, const char *expected)
{
    sattr set = {mode, -1U, -1U, size, unset.atime, unset.mtime};

    expect_record(nfs2, procedure, ENCODE(createargs, {dir, "new"}, set), FOUND, expected);
}

#define MADE(command, keys) \
    command " | {" DIR_HEX ", \"new\", " keys "} | ok, " FILE_HEX ", " ATTRIBUTES

TEST(create_takes_no_device_number_for_a_size)
{
    expect_made(NFSPROC_CREATE, NFSMODE_REG | 0644, 0, MADE("create", "size=0, mode=644"));
    expect_made(NFSPROC_CREATE, NFSMODE_CHR | 0666, 259,
                MADE("create", "type=chr, mode=666, rdev=259"));
    expect_made(NFSPROC_CREATE, NFSMODE_CHR | 0600, -1U, MADE("create", "type=fifo, mode=600"));
    expect_made(NFSPROC_MKDIR, NFSMODE_DIR | 0755, -1U, MADE("mkdir", "mode=755"));
}

TEST(changes_of_name)
{
    Encodable ok = ENCODE(nfsstat, NFS_OK);

    expect_record(nfs2, NFSPROC_REMOVE, ENCODE(diropargs, dir, "f"), ok,
                  "remove | {" DIR_HEX ", \"f\"} | ok");
    expect_record(nfs2, NFSPROC_RMDIR, ENCODE(diropargs, dir, "d"),
                  ENCODE(nfsstat, NFSERR_NOTEMPTY), "rmdir | {" DIR_HEX ", \"d\"} | notempty");
    expect_record(nfs2, NFSPROC_RENAME, ENCODE(renameargs, {dir, "old"}, {file, "new"}), ok,
                  "rename | {" DIR_HEX ", \"old\", " FILE_HEX ", \"new\"} | ok");
    expect_record(nfs2, NFSPROC_LINK, ENCODE(linkargs, file, {dir, "new"}), ENCODE(nfsstat, 1234),
                  "link | {" FILE_HEX ", " DIR_HEX ", \"new\"} | error_1234");
    expect_record(
        nfs2, NFSPROC_SYMLINK,
        ENCODE(symlinkargs, {dir, "s"}, "/t", {0777, -1U, -1U, -1U, unset.atime, unset.mtime}), ok,
        "symlink | {" DIR_HEX ", \"s\", target=\"/t\", mode=777} | ok");
}

TEST(readdir_and_statfs)
{
    entry second = {12, "second", "\0\0\2\0", NULL}, first = {11, "first", "\0\0\0\x0c", &second};

    expect_record(nfs2, NFSPROC_READDIR, ENCODE(readdirargs, dir, "\0\0\1\0", 4096),
                  ENCODE(readdirres, NFS_OK, {{&first, TRUE}}),
                  "readdir | {" DIR_HEX ", cookie=256, ~maxcount=4096} | ok, "
                  "entry=\"first\", ~entry_fileid=11, ~entry_cookie=12, "
                  "entry=\"second\", ~entry_fileid=12, ~entry_cookie=512, entries=2, eof=1");
    expect_record(nfs2, NFSPROC_STATFS, ENCODE_WITH(xdr_nfs_fh, &dir),
                  ENCODE(statfsres, NFS_OK, {{8192, 1000, 5000000, 30, 20}}),
                  "statfs | {" DIR_HEX "} | ok, ~transfer_size=8192, ~blocksize=1000, "
                  "space_total=5000000000, space_free=30000, space_avail=20000");
}

static void expect_handle(uint32_t bytes, nfs_fh handle, const char *expected)
{
    expect_record((Service){NFS_PROGRAM, NFS_VERSION, bytes}, NFSPROC_GETATTR,
                  ENCODE_WITH(xdr_nfs_fh, &handle), NO_REPLY, expected);
}

#define HANDLE(hex) "getattr | {\"" hex "\"} | noreply"

TEST(handles_lose_only_zeros_unless_told)
{
    expect_handle(0, (nfs_fh){{0}}, HANDLE("0000000000000000"));
    expect_handle(0, (nfs_fh){{[0] = 1, [8] = 2}}, HANDLE("010000000000000002000000"));
    expect_handle(0, (nfs_fh){{[0] = 1, [31] = 2}},
                  HANDLE("0100000000000000000000000000000000000000000000000000000000000002"));
    expect_handle(3, (nfs_fh){"abcdefghijklmnop"}, HANDLE("616263"));
    expect_handle(32, file,
                  HANDLE("7b1f00000000083c000000000000000000000000000000000000000000000000"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(procedures_without_bodies),
        cmocka_unit_test(getattr_gives_each_type_its_usual_name),
        cmocka_unit_test(setattr_shows_only_what_is_set),
        cmocka_unit_test(lookup_and_readlink),
        cmocka_unit_test(read_and_write),
        cmocka_unit_test(create_takes_no_device_number_for_a_size),
        cmocka_unit_test(changes_of_name),
        cmocka_unit_test(readdir_and_statfs),
        cmocka_unit_test(handles_lose_only_zeros_unless_told),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
