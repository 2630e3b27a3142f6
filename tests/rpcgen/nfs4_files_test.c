/* NFSv4: the operations on a file's contents, on directories, and those that the server carries
 * out. */
#include "tests/rpcgen/compound.h"

#define GIB5 5368709120

TEST(reading_and_writing)
{
    expect_on_file(
        OK(OP_READ, ENCODE(read_args, stateid, GIB5, 4096), ENCODE(read_ok, TRUE, OPAQUE(SECRET))),
        "read | {" FILE_HEX ", 5368709120, 4096, " STATEID "} | ok, 10, eof=1");
    expect_on_file(OK(OP_READ, ENCODE(read_args, stateid, 0, 0), ENCODE(read_ok, FALSE, {0, NULL})),
                   "read | {" FILE_HEX ", 0, 0, " STATEID "} | ok, 0");
    expect_on_file(OK(OP_WRITE, ENCODE(write_args, stateid, GIB5, 2, OPAQUE(SECRET)),
                      ENCODE(write_ok, 9, 1, verifier)),
                   "write | {" FILE_HEX ", 5368709120, 10, " STATEID
                   ", stable=file_sync} | ok, 9, ~committed=data_sync, ~verifier=" VERIFIER);
    expect_on_file(OK(OP_COMMIT, ENCODE(commit_args, GIB5, 7), VALUE(verifier4, verifier)),
                   "commit | {" FILE_HEX ", offset=5368709120, count=7} | ok, ~verifier=" VERIFIER);
}

TEST(what_follows_file_data_is_decoded)
{
    expect_ops(
        OPS(PUTFH(file),
            OK(OP_WRITE, ENCODE(write_args, stateid, 0, 0, OPAQUE(SECRET)),
               ENCODE(write_ok, 10, 0, verifier)),
            OK(OP_READ, ENCODE(read_args, stateid, 1, 20), ENCODE(read_ok, FALSE, OPAQUE(SECRET))),
            getattr_size(11)),
        "write | {" FILE_HEX ", 0, 10, " STATEID ", stable=unstable, ~op=putfh, ~op=write} | ok, "
        "10, ~committed=unstable, ~verifier=" VERIFIER "\n"
        "read | {" FILE_HEX ", 1, 20, " STATEID
        ", ~attrs=size, ~op=read, ~op=getattr, part=2} | ok, 10, size=11");
}

TEST(sparse_files)
{
    expect_on_file(
        OK(OP_READ_PLUS, ENCODE(read_args, stateid, 100, 8192),
           ENCODE(read_plus_ok, TRUE,
                  ARRAY(segment4, {0, {.data = {100, OPAQUE(SECRET)}}}, {1, {.hole = {110, 4000}}},
                        {0, {.data = {4110, OPAQUE(SECRET)}}}))),
        "read_plus | {" FILE_HEX ", 100, 8192, " STATEID
        "} | ok, 4020, eof=1, ~segment=data, ~segment_offset=100, ~segment_count=10, "
        "~segment=hole, ~segment_offset=110, ~segment_count=4000, ~segment=data, "
        "~segment_offset=4110, ~segment_count=10");
    expect_on_file(OK(OP_ALLOCATE, ENCODE(range_args, stateid, 1, GIB5), NOTHING),
                   "allocate | {" FILE_HEX ", " STATEID ", offset=1, count=5368709120} | ok");
    expect_on_file(OK(OP_DEALLOCATE, ENCODE(range_args, stateid, 2, 3), NOTHING),
                   "deallocate | {" FILE_HEX ", " STATEID ", offset=2, count=3} | ok");
    expect_on_file(OK(OP_SEEK, ENCODE(seek_args, stateid, 4, 1), ENCODE(seek_ok, TRUE, 5)),
                   "seek | {" FILE_HEX ", " STATEID ", offset=4, what=hole} | ok, eof=1, offset=5");
    expect_on_file(OK(OP_IO_ADVISE, ENCODE(io_advise_args, stateid, 6, 7, WORDS(0x112)),
                      LIST(words4, u_int, 2, 0)),
                   "io_advise | {" FILE_HEX ", " STATEID
                   ", offset=6, count=7, hints=sequential+willneed+read} | ok, hints=sequential");
}

TEST(extended_attributes)
{
    expect_on_file(OK(OP_GETXATTR, TEXT("a"), ENCODE(bytes4, 10, SECRET)),
                   "getxattr | {" FILE_HEX ", xattr=\"a\"} | ok, xattr_bytes=10");
    expect_on_file(
        OK(OP_SETXATTR, ENCODE(setxattr_args, 2, "b", OPAQUE(SECRET)), VALUE(change_info4, change)),
        "setxattr | {" FILE_HEX ", xattr_how=replace, xattr=\"b\", xattr_bytes=10} | ok, "
        "pre_change=100, change=101, ~atomic=1");
    expect_on_file(OK(OP_LISTXATTRS, ENCODE(listxattrs_args, 1, 2),
                      ENCODE(listxattrs_ok, 3, ARRAY(text4, "a", "b"), TRUE)),
                   "listxattrs | {" FILE_HEX
                   ", cookie=1, ~maxcount=2} | ok, cookie=3, xattr=\"a\", xattr=\"b\", eof=1");
    expect_on_file(OK(OP_REMOVEXATTR, TEXT("c"), VALUE(change_info4, change)),
                   "removexattr | {" FILE_HEX
                   ", xattr=\"c\"} | ok, pre_change=100, change=101, ~atomic=1");
}

#define COPIED                           \
    FILE_HEX ", " OTHER_HEX ", " STATEID \
             ", " STATEID2_AS("to_stateid") ", offset=1, to_offset=2, count=3"
#define TWO_FILES "~op=putfh, ~op=savefh, ~op=putfh"

TEST(copying)
{
    clone_args what = {stateid, stateid2, 1, 2, 3};

    expect_ops(OPS(PUTFH(file), BARE(OP_SAVEFH), PUTFH(other),
                   OK(OP_CLONE, VALUE(clone_args, what), NOTHING), getattr_size(5)),
               "clone | {" COPIED ", ~attrs=size, " TWO_FILES
               ", ~op=clone, ~op=getattr} | ok, to_size=5");
    expect_ops(
        OPS(PUTFH(file), BARE(OP_SAVEFH), PUTFH(other),
            OK(OP_COPY,
               ENCODE(copy_args, what, {TRUE, FALSE},
                      ARRAY(netloc4, {1, {.name = "host"}}, {2, {.url = "nfs://h"}},
                            {3, {.address = address}})),
               ENCODE(copy_ok, {{1, &stateid}, GIB5, 0, verifier}, {FALSE, TRUE})),
            OK(OP_COMMIT, ENCODE(commit_args, 2, 3), VALUE(verifier4, verifier))),
        "copy | {" COPIED
        ", ~consecutive=1, ~synchronous=0, server_name=\"host\", server_url=\"nfs://h\", " ADDRESS
        ", " TWO_FILES ", ~op=copy} | ok, 5368709120, " STATEID_AS(
            "copy_stateid") ", ~committed=unstable, ~verifier=" VERIFIER
                            ", ~consecutive=0, ~synchronous=1\n"
                            "commit | {" OTHER_HEX
                            ", offset=2, count=3, ~op=commit, part=2} | ok, ~verifier=" VERIFIER);
    expect_ops(OPS(PUTFH(file), BARE(OP_SAVEFH), PUTFH(other),
                   {OP_COPY, ENCODE(copy_args, what, {TRUE, TRUE}, {0, NULL}), 10094,
                    ENCODE(copy_terms4, TRUE, FALSE)}),
               "copy | {" COPIED ", ~consecutive=1, ~synchronous=1, " TWO_FILES
               ", ~op=copy} | offload_no_reqs, ~consecutive=1, ~synchronous=0");
}

TEST(offloaded_work)
{
    expect_on_file(
        OK(OP_COPY_NOTIFY, ENCODE(copy_notify_args, stateid, {1, {.name = "to"}}),
           ENCODE(copy_notify_ok, {90, 5000}, stateid2, ARRAY(netloc4, {3, {.address = address}}))),
        "copy_notify | {" FILE_HEX ", " STATEID
        ", server_name=\"to\"} | ok, ~lease_time=90000005, " STATEID2 ", " ADDRESS);
    expect_on_file(OK(OP_OFFLOAD_CANCEL, VALUE(stateid4, stateid), NOTHING),
                   "offload_cancel | {" FILE_HEX ", " STATEID_AS("copy_stateid") "} | ok");
    expect_on_file(
        OK(OP_OFFLOAD_STATUS, VALUE(stateid4, stateid), ENCODE(offload_status_ok, 9, WORDS(28))),
        "offload_status | {" FILE_HEX
        ", " STATEID_AS("copy_stateid") "} | ok, count=9, result=nospc");
    expect_on_file(
        OK(OP_WRITE_SAME, ENCODE(write_same_args, stateid, 1, 2, 3, 4, 5, 6, 7, OPAQUE(SECRET)),
           ENCODE(written4, {0, NULL}, 12, 2, verifier)),
        "write_same | {" FILE_HEX ", " STATEID
        ", stable=data_sync, offset=2, block_size=3, block_count=4, ~block_number_offset=5, "
        "~block_number=6, ~pattern_offset=7, ~pattern_bytes=10} | ok, 12, ~committed=file_sync, "
        "~verifier=" VERIFIER);
}

static void expect_creation(createtype4 what, const char *expected)
{
    expect_ops(OPS(PUTFH(dir),
                   OK(OP_CREATE, ENCODE(create_args, what, "new", FATTR({33, WORD(0750)})),
                      ENCODE(create_ok, change, WORDS(0, 2))),
                   GETFH(file)),
               expected);
}

#define CREATED(keys)                                                             \
    " | {" DIR_HEX ", \"new\", " keys                                             \
    "mode=750, ~op=putfh, ~op=create, ~op=getfh} | ok, " FILE_HEX ", " DIR_CHANGE \
    ", ~attrs_set=mode"

TEST(create_is_named_for_what_it_makes)
{
    expect_creation((createtype4){.type = 2}, "mkdir" CREATED(""));
    expect_creation((createtype4){5, {.target = "../a|b"}},
                    "symlink" CREATED("target=\"../a\\x7cb\", "));
    expect_creation((createtype4){3, {.device = {8, 1}}},
                    "mknod" CREATED("type=blk, rdev_major=8, rdev_minor=1, "));
    expect_creation((createtype4){4, {.device = {1, 3}}},
                    "mknod" CREATED("type=chr, rdev_major=1, rdev_minor=3, "));
    expect_creation((createtype4){.type = 6}, "mknod" CREATED("type=sock, "));
    expect_creation((createtype4){.type = 7}, "mknod" CREATED("type=fifo, "));
    expect_creation((createtype4){.type = 1}, "create" CREATED("type=reg, "));
}

TEST(names)
{
    expect_ops(OPS(PUTFH(dir), OK(OP_LOOKUP, TEXT("a, \"b\"\n"), NOTHING), GETFH(file)),
               "lookup | {" DIR_HEX
               ", \"a\\x2c \\x22b\\x22\\x0a\", ~op=putfh, ~op=lookup, ~op=getfh} | ok, " FILE_HEX);
    expect_ops(OPS(PUTFH(other), BARE(OP_LOOKUPP), GETFH(dir), getattr_size(3)),
               "lookupp | {" OTHER_HEX
               ", ~attrs=size, ~op=putfh, ~op=lookupp, ~op=getfh, ~op=getattr} | ok, " DIR_HEX
               ", size=3");
    expect_ops(OPS(PUTFH(file), OK(OP_OPENATTR, WORD(1), NOTHING), GETFH(dir)),
               "openattr | {" FILE_HEX
               ", create=1, ~op=putfh, ~op=openattr, ~op=getfh} | ok, " DIR_HEX);
    expect_on_file(OK(OP_REMOVE, TEXT("a"), VALUE(change_info4, change)),
                   "remove | {" FILE_HEX ", \"a\"} | ok, " DIR_CHANGE);
    expect_on_file(OK(OP_READLINK, NOTHING, TEXT("/x")),
                   "readlink | {" FILE_HEX "} | ok, target=\"/x\"");
    expect_ops(OPS(PUTFH(file), BARE(OP_SAVEFH), PUTFH(dir),
                   OK(OP_LINK, TEXT("a"), VALUE(change_info4, change))),
               "link | {" FILE_HEX ", " DIR_HEX ", \"a\", " TWO_FILES
               ", ~op=link} | ok, " DIR_CHANGE);
    expect_ops(OPS(PUTFH(dir), BARE(OP_SAVEFH), PUTFH(other),
                   OK(OP_RENAME, ENCODE(rename_args, "a", "b"),
                      ENCODE(rename_ok, change, {FALSE, 200, 201}))),
               "rename | {" DIR_HEX ", \"a\", " OTHER_HEX ", \"b\", " TWO_FILES
               ", ~op=rename} | ok, " DIR_CHANGE
               ", todir_pre_change=200, todir_change=201, ~todir_atomic=0");
}

TEST(listing)
{
    entry4 second = {22, "locked", FATTR({11, WORD(13)}), NULL};
    entry4 first = {21, "a",
                    FATTR({1, WORD(1)}, {3, LONG(5)}, {4, LONG(6)}, {19, VALUE(fh4, other)},
                          {20, LONG(7)}, {33, WORD(0644)}, {36, TEXT("ann")},
                          {53, ENCODE(time4, 8, 9000)}, {55, LONG(10)}),
                    &second};
    readdir_args asked = {20, verifier, 1000, 2000, WORDS(0x12)};

#define ASKED                                                        \
    "readdir | {" FILE_HEX ", cookie=20, ~cookie_verifier=" VERIFIER \
    ", ~dircount=1000, ~maxcount=2000, ~attrs=type+size} | ok, ~cookie_verifier=" VERIFIER
    expect_on_file(
        OK(OP_READDIR, VALUE(readdir_args, asked), ENCODE(readdir_ok, verifier, &first, FALSE)),
        ASKED
        ", entry=\"a\", entry_fh=" OTHER_HEX
        ", entry_type=reg, entry_size=6, entry_mode=644, entry_mtime=8.000009, entry_change=5, "
        "~entry_owner=\"ann\", ~entry_fileid=7, ~entry_mounted_on_fileid=10, ~entry_cookie=21, "
        "entry=\"locked\", ~entry_rdattr_error=acces, ~entry_cookie=22, entries=2, eof=0");
    expect_on_file(
        OK(OP_READDIR, VALUE(readdir_args, asked), ENCODE(readdir_ok, verifier, NULL, TRUE)),
        ASKED ", entries=0, eof=1");
}

TEST(security_flavors)
{
    secinfo_ok flavors = ARRAY(secinfo4, {6, {.gss = {OPAQUE("\x2a\x86"), 4, 3}}}, {.flavor = 1});

#define FLAVORS "flavor=gss, ~gss_mechanism=\"2a86\", ~gss_qop=4, gss_service=privacy, flavor=sys"
    expect_on_file(OK(OP_SECINFO, TEXT("a"), VALUE(secinfo_ok, flavors)),
                   "secinfo | {" FILE_HEX ", \"a\"} | ok, " FLAVORS);
    expect_ops(OPS(BARE(OP_PUTROOTFH), OK(OP_SECINFO_NO_NAME, WORD(1), VALUE(secinfo_ok, flavors))),
               "secinfo_no_name | {root, style=parent, ~op=putrootfh, ~op=secinfo_no_name} | "
               "ok, " FLAVORS);
}

TEST(directory_delegation)
{
    dir_delegation_args asked = {TRUE, WORDS(0xc), {1, 0}, {2, 0}, WORDS(0x10), WORDS(0x8)};

#define WANTED                                                                  \
    "get_dir_delegation | {" FILE_HEX                                           \
    ", ~signal=1, notify=remove_entry+add_entry, ~dirent_notif_delay=1000000, " \
    "~dir_notif_delay=2000000, ~child_attrs=size, ~attrs=change} | ok, "
    expect_on_file(
        OK(OP_GET_DIR_DELEGATION, VALUE(dir_delegation_args, asked),
           ENCODE(dir_delegation_ok, 0,
                  {.granted = {verifier, stateid, WORDS(4), {0, NULL}, WORDS(8)}})),
        WANTED "~cookie_verifier=" VERIFIER ", " STATEID_AS(
            "delegation_stateid") ", notify=remove_entry, ~child_attrs=none, ~attrs=change");
    expect_on_file(OK(OP_GET_DIR_DELEGATION, VALUE(dir_delegation_args, asked),
                      ENCODE(dir_delegation_ok, 1, {.will_signal = TRUE})),
                   WANTED "unavailable=1, ~will_signal=1");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reading_and_writing),
        cmocka_unit_test(what_follows_file_data_is_decoded),
        cmocka_unit_test(sparse_files),
        cmocka_unit_test(extended_attributes),
        cmocka_unit_test(copying),
        cmocka_unit_test(offloaded_work),
        cmocka_unit_test(create_is_named_for_what_it_makes),
        cmocka_unit_test(names),
        cmocka_unit_test(listing),
        cmocka_unit_test(security_flavors),
        cmocka_unit_test(directory_delegation),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
