/* NFSv4: every attribute, fetched and set. */
#include "tests/rpcgen/compound.h"

#include <stdio.h>

#include "common/base.h"

#define TIME(seconds, nanoseconds) ENCODE(time4, seconds, nanoseconds)
#define ACE                                                                            \
    "~ace_type=audit, ~ace_flags=file_inherit+inherited, ~ace_mask=execute+read_acl, " \
    "~ace_who=\"ann@x\""

static ace4 ace = {2, 0x81, 0x20020, "ann@x"};

/*
 * Each is sent with a later attribute, whose value is right only if this one's length was. Below
 * the mtime that is the mtime, so the short walk of -d normal has to pass over this one too.
 */
static void expect_attribute(unsigned number, Encodable value, const char *name, const char *keys)
{
    char expected[2048];

    if (number < 53) {
        snprintf(expected, sizeof expected,
                 "getattr | {" FILE_HEX ", ~attrs=%s+mtime} | ok, mtime=7.000000, %s", name, keys);
        expect_on_file(getattr_of(FATTR({number, value}, {53, TIME(7, 0)})), expected);
    } else {
        snprintf(expected, sizeof expected,
                 "getattr | {" FILE_HEX
                 ", ~attrs=%s+posix_access_acl} | ok, %s, ~posix_access_acl=0",
                 name, keys);
        expect_on_file(getattr_of(FATTR({number, value}, {92, WORD(0)})), expected);
    }
}

#define EXPECT(number, value, name, text) expect_attribute(number, value, name, "~" name "=" text)

TEST(those_of_every_version)
{
    expect_on_file(
        getattr_of(FATTR({1, WORD(9)}, {3, LONG(UINT64_MAX)}, {4, LONG(5368709120)},
                         {8, ENCODE(pair4, 1, 2)}, {20, LONG(3)}, {33, WORD(04755)}, {35, WORD(4)},
                         {36, TEXT("ann@x")}, {37, TEXT("staff")}, {41, ENCODE(word_pair4, 5, 6)},
                         {45, LONG(7)}, {47, TIME(8, 1999)}, {52, TIME(9, 0)},
                         {53, TIME(4000000000, 999999999)})),
        "getattr | {" FILE_HEX
        ", ~attrs=type+change+size+fsid+fileid+mode+nlink+owner+group+rdev+used+atime+ctime+mtime} "
        "| ok, type=namedattr, size=5368709120, mode=4755, "
        "mtime=4000000000.999999, ~ctime=9.000000, change=18446744073709551615, ~nlink=4, "
        "~owner=\"ann@x\", ~group=\"staff\", ~used=7, ~fileid=3, ~fsid=1, ~fsid_minor=2, "
        "~atime=8.000001, ~rdev_major=5, ~rdev_minor=6");
    expect_on_file(getattr_of((fattr4){0}), "getattr | {" FILE_HEX ", ~attrs=none} | ok");
}

TEST(times_far_from_now)
{
    expect_on_file(getattr_of(FATTR({53, TIME(-2, 500000000)})),
                   "getattr | {" FILE_HEX ", ~attrs=mtime} | ok, mtime=-1.500000");
    expect_on_file(getattr_of(FATTR({4, LONG(1)}, {53, TIME(INT64_MAX, 0)})),
                   "getattr | {" FILE_HEX ", ~attrs=size+mtime} | ok, size=1");
}

TEST(flags_and_numbers)
{
    static const struct {
        unsigned number;
        const char *name;
    } flags[] =
        {
            {5, "link_support"},      {6, "symlink_support"},
            {7, "named_attr"},        {9, "unique_handles"},
            {14, "archive"},          {15, "cansettime"},
            {16, "case_insensitive"}, {17, "case_preserving"},
            {18, "chown_restricted"}, {25, "hidden"},
            {26, "homogeneous"},      {34, "no_trunc"},
            {46, "system"},           {82, "xattr_support"},
            {83, "offline"},          {87, "uncacheable_file_data"},
        },
      words[] = {{28, "maxlink"},
                 {29, "maxname"},
                 {65, "layout_blksize"},
                 {66, "layout_alignment"},
                 {77, "clone_blksize"}},
      longs[] =
          {
              {21, "files_avail"}, {22, "files_free"},        {23, "files_total"},
              {27, "maxfilesize"}, {38, "quota_avail_hard"},  {39, "quota_avail_soft"},
              {40, "quota_used"},  {55, "mounted_on_fileid"}, {73, "retention_hold"},
              {78, "space_freed"},
          },
      capacities[] = {{30, "maxread"},
                      {31, "maxwrite"},
                      {42, "space_avail"},
                      {43, "space_free"},
                      {44, "space_total"}};
    char keys[100];

#define EXPECT_EACH(table, value, format)                                    \
    for (size_t at = 0; at < COUNT_OF(table); at++) {                        \
        snprintf(keys, sizeof keys, format, (table)[at].name);               \
        expect_attribute((table)[at].number, value, (table)[at].name, keys); \
    }
    EXPECT_EACH(flags, WORD(1), "~%s=1")
    EXPECT_EACH(words, WORD(255), "~%s=255")
    EXPECT_EACH(longs, LONG(5368709120), "~%s=5368709120")
    EXPECT_EACH(capacities, LONG(5368709120), "%s=5368709120")
}

TEST(single_values)
{
    EXPECT(0, LIST(words4, u_int, 3, 1U << 31, 1 << 24), "supported_attrs",
           "supported_attrs+type+layout_hint+88");
    EXPECT(2, WORD(6), "fh_expire_type", "volatile_any+migration");
    EXPECT(10, WORD(90), "lease_time", "90000000");
    EXPECT(11, WORD(10019), "rdattr_error", "moved");
    EXPECT(13, WORD(3), "aclsupport", "allow+deny");
    EXPECT(19, VALUE(fh4, file), "fh", FILE_HEX);
    EXPECT(32, TEXT("text/plain"), "mimetype", "\"text/plain\"");
    EXPECT(49, TIME(1, 0), "time_backup", "1.000000");
    EXPECT(50, TIME(2, 0), "time_create", "2.000000");
    EXPECT(51, TIME(1, 5), "time_delta_ns", "1000000005");
    EXPECT(56, TIME(3, 0), "dir_notif_delay", "3000000");
    EXPECT(57, TIME(4, 0), "dirent_notif_delay", "4000000");
    EXPECT(62, LIST(words4, u_int, 1, 4), "fs_layout_type", "files, ~fs_layout_type=flexfiles");
    EXPECT(63, ENCODE(typed_body4, 3, OPAQUE("\0\0\0\0\0\0\0\1")), "layout_hint", "block");
    EXPECT(64, LIST(words4, u_int, 5), "file_layout_type", "scsi");
    EXPECT(75, LIST(words4, u_int, 0x10, 2), "suppattr_exclcreat", "size+mode");
    EXPECT(76, WORD(2), "fs_charset_cap", "allows_only_utf8");
    EXPECT(79, WORD(3), "change_attr_type", "time_metadata");
    EXPECT(84, TIME(5, 0), "deleg_atime", "5.000000");
    EXPECT(85, TIME(6, 0), "deleg_mtime", "6.000000");
    EXPECT(89, WORD(2), "acl_trueform", "posix_draft");
    EXPECT(90, WORD(3), "acl_trueform_scope", "server");
}

TEST(access_control)
{
    EXPECT(12, LIST(acl4, ace4, ace, ace), "nfs4_acl", "2, " ACE ", " ACE);
    expect_attribute(58, ENCODE(inheriting_acl4, 1, {1, &ace}), "dacl",
                     "~acl_flags=auto_inherit, ~dacl=1, " ACE);
    expect_attribute(59, ENCODE(inheriting_acl4, 2, {0, NULL}), "sacl",
                     "~acl_flags=protected, ~sacl=0");
    expect_attribute(80, ENCODE(label4, 1, 2, OPAQUE("u:r:t")), "sec_label",
                     "~label_format=1, ~label_policy=2, ~sec_label=\"u:r:t\"");
    EXPECT(91, LIST(posix_acl4, posix_ace4, {2, 5, "ann"}), "posix_default_acl",
           "1, ~ace_tag=user, ~ace_perm=read+execute, ~ace_who=\"ann\"");
}

TEST(structures)
{
    path4 root = ARRAY(text4, "a", "b"), there = ARRAY(text4, "c");

    expect_attribute(24,
                     ENCODE(locations4, root, ARRAY(location4, {ARRAY(text4, "s1", "s2"), there})),
                     "fs_locations",
                     "~fs_root=\"a\", ~fs_root=\"b\", ~fs_locations=1, ~location_server=\"s1\", "
                     "~location_server=\"s2\", ~location_path=\"c\"");
    expect_attribute(
        67,
        ENCODE(locations_info4, 1, 60, there,
               ARRAY(location_item4, {ARRAY(location_server4, {-1, OPAQUE("\3"), "s"}), there})),
        "fs_locations_info",
        "~location_flags=1, ~location_valid=60000000, ~fs_root=\"c\", ~fs_locations_info=1, "
        "~location_currency=-1000000, ~location_info=\"03\", ~location_server=\"s\", "
        "~location_path=\"c\"");
    EXPECT(60, ENCODE(pair4, 1, 2), "change_policy", "1, ~change_policy_minor=2");
    expect_attribute(61, ENCODE(fs_status4, TRUE, 5, "s", "c", 3, {4, 0}), "fs_status",
                     "~fs_absent=1, ~fs_status=referral, ~fs_source=\"s\", ~fs_current=\"c\", "
                     "~fs_age=3000000, ~fs_version=4.000000");
    EXPECT(68, LIST(thresholds4, threshold4, {1, WORDS(5), NESTED(LONG(6), LONG(7))}),
           "mdsthreshold",
           "files, ~threshold_hints=read_size+read_iosize, ~threshold=6, ~threshold=7");
    EXPECT(69, ENCODE(retention_get4, 8, ARRAY(time4, {9, 0})), "retention_get",
           "8, ~retention_begin=9.000000");
    EXPECT(70, ENCODE(retention_set4, TRUE, ARRAY(long4, 10)), "retention_set",
           "1, ~retention_seconds=10");
    EXPECT(71, ENCODE(retention_get4, 11, {0, NULL}), "retentevt_get", "11");
    EXPECT(72, ENCODE(retention_set4, FALSE, {0, NULL}), "retentevt_set", "0");
    EXPECT(86, ENCODE(open_arguments4, WORDS(0xe), WORDS(1), WORDS(1 << 20), WORDS(0x11), WORDS(9)),
           "open_arguments",
           "read+write+both, ~open_denies=none, ~open_wants=deleg_timestamps, "
           "~open_claims=null+fh, ~open_hows=unchecked+exclusive4_1");
}

TEST(an_unknown_one_hides_only_the_attributes_after_it)
{
    expect_ops(OPS(PUTFH(file), getattr_of(FATTR({4, LONG(1)}, {88, LONG(2)}, {89, WORD(1)})),
                   OK(OP_DELEGRETURN, VALUE(stateid4, stateid), NOTHING)),
               "delegreturn | {" FILE_HEX ", " STATEID
               ", ~attrs=size+88+acl_trueform, ~op=putfh, ~op=getattr, ~op=delegreturn} | ok, "
               "size=1, ~unknown_attr=88");
}

static void expect_setting(fattr4 attributes, const char *expected)
{
    expect_on_file(
        OK(OP_SETATTR, ENCODE(setattr_args, stateid, attributes), LIST(words4, u_int, 0x10)),
        expected);
}

#define SET(keys) "setattr | {" FILE_HEX ", " STATEID ", " keys "} | ok, ~attrs_set=size"

TEST(what_is_set_shows_at_normal)
{
    fattr4 compared = FATTR({3, LONG(4)});

    expect_setting(FATTR({4, LONG(0)}, {33, WORD(0600)}, {36, TEXT("1")}, {37, TEXT("2")},
                         {48, ENCODE(settime4, 0)}, {54, ENCODE(settime4, 1, {{3, 4000}})}),
                   SET("size=0, mode=600, mtime=3.000004, owner=\"1\", group=\"2\", atime=now"));
    expect_setting(
        FATTR({48, ENCODE(settime4, 1, {{5, 0}})}, {54, ENCODE(settime4, 0)}, {85, TIME(6, 0)}),
        SET("mtime=now, atime=5.000000, deleg_mtime=6.000000"));
    expect_setting(FATTR({81, ENCODE(word_pair4, 0666, 022)}), SET("mode=666, umask=22"));
    expect_setting(FATTR({74, ENCODE(word_pair4, 0100, 0111)}),
                   SET("mode_set_masked=100, mode_mask=111"));
    expect_on_file(
        (Op){OP_SETATTR, ENCODE(setattr_args, stateid, FATTR({4, LONG(0)})), 1, ENCODE(words4, 0)},
        "setattr | {" FILE_HEX ", " STATEID ", size=0} | perm");
    expect_on_file(OK(OP_VERIFY, VALUE(fattr4, compared), NOTHING),
                   "verify | {" FILE_HEX ", change=4} | ok");
    expect_on_file(FAILS(OP_NVERIFY, VALUE(fattr4, compared), 10009),
                   "nverify | {" FILE_HEX ", change=4} | same");
}

TEST(values_that_end_before_their_bitmap_does)
{
    Ops ops = OPS(PUTFH(file), getattr_of((fattr4){WORDS(0x12), NESTED(WORD(1), WORD(0))}));

    expect_text(nfs4, 1, call_of(&ops), reply_of(&ops),
                "getattr | {" FILE_HEX
                ", ~attrs=type+size, ~op=putfh, ~op=getattr} | ok, type=reg, invalid=1");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(those_of_every_version),
        cmocka_unit_test(times_far_from_now),
        cmocka_unit_test(flags_and_numbers),
        cmocka_unit_test(single_values),
        cmocka_unit_test(access_control),
        cmocka_unit_test(structures),
        cmocka_unit_test(an_unknown_one_hides_only_the_attributes_after_it),
        cmocka_unit_test(what_is_set_shows_at_normal),
        cmocka_unit_test(values_that_end_before_their_bitmap_does),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
