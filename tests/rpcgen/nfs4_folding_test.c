/* NFSv4: how a COMPOUND is named, whose attributes it holds, and what a failure means. */
#include "tests/rpcgen/compound.h"

#define SEQUENCE \
    OK(OP_SEQUENCE, ENCODE(sequence_args, slot, FALSE), ENCODE(sequence_ok, slot, 4, 0x41))
#define SEQUENCED SLOT ", ~cache_this=0"
#define IN_SEQUENCE SLOT ", ~target_slot=4, ~session_status=cb_path_down+recallable_state_revoked"
#define LOOKUP(name) OK(OP_LOOKUP, TEXT(name), NOTHING)
#define ACCESS OK(OP_ACCESS, WORD(0x21), ENCODE(access_ok, 0x21, 1))
#define ASKED "access=read+execute"
#define CHECKED "~access_checked=read+execute"
#define TRUNCATE \
    OK(OP_SETATTR, ENCODE(setattr_args, stateid, FATTR({4, LONG(0)})), ENCODE(words4, 0))
#define TRUNCATED "setattr | {" FILE_HEX ", " STATEID ", size=0, "
#define READLINK OK(OP_READLINK, NOTHING, TEXT("t"))
#define FAILED_GETATTR(status) FAILS(OP_GETATTR, LIST(words4, u_int, 0x10), status)

/* libtirpc would turn the last word into a proper boolean. */
static bool_t xdr_sequence_bytes(XDR *stream, char *bytes)
{
    return xdr_opaque(stream, bytes, sizeof(sequence_args));
}

static Op getattr_change(uint64_t value)
{
    return getattr_of(FATTR({3, LONG(value)}, {4, LONG(value)}));
}

TEST(with_no_main_operation)
{
    Ops tagged = OPS(SEQUENCE, PUTFH(file), getattr_size(5));

    tagged.tag = "stat";
    tagged.minor = 1;
    expect_ops(tagged, "getattr | {" FILE_HEX ", ~attrs=size, " SEQUENCED
                       ", ~op=sequence, ~op=putfh, ~op=getattr, ~tag=\"stat\", vers=4.1} | ok, "
                       "size=5, " IN_SEQUENCE);
    expect_alone(SEQUENCE, "sequence | {" SEQUENCED "} | ok, " IN_SEQUENCE);
    expect_ops(OPS(PUTFH(file), getattr_size(5), ACCESS),
               "access | {" FILE_HEX ", " ASKED
               ", ~attrs=size, ~op=putfh, ~op=getattr, ~op=access} | ok, " CHECKED
               ", access=read, size=5");
    expect_ops(OPS(BARE(OP_PUTROOTFH), GETFH(dir), getattr_size(5)),
               "putrootfh | {~attrs=size, ~op=putrootfh, ~op=getfh, ~op=getattr} | ok, " DIR_HEX
               ", size=5");
    expect_ops(OPS(BARE(OP_PUTROOTFH), getattr_size(5)),
               "putrootfh | {~attrs=size, ~op=putrootfh, ~op=getattr} | ok, root, size=5");
    expect_ops(OPS(BARE(OP_PUTPUBFH), GETFH(dir)),
               "putpubfh | {~op=putpubfh, ~op=getfh} | ok, " DIR_HEX);
    expect_ops(OPS(PUTFH(file), GETFH(file)),
               "getfh | {" FILE_HEX ", ~op=putfh, ~op=getfh} | ok, " FILE_HEX);
    expect_alone(PUTFH(file), "putfh | {" FILE_HEX "} | ok");
    expect_ops((Ops){tagged.ops, .count = 0, .tag = ""}, "compound | {vers=4.0} | ok");
}

TEST(a_flag_is_one_whatever_word_was_sent)
{
    bytes4 arguments = NESTED(VALUE(slot4, slot), WORD(37));
    Op sequence = SEQUENCE;

    sequence.arguments = ENCODE_WITH(xdr_sequence_bytes, arguments.bytes4_val);
    expect_alone(sequence, "sequence | {" SLOT ", ~cache_this=1} | ok, " IN_SEQUENCE);
}

TEST(a_path_gives_a_record_for_each_name)
{
    expect_ops(OPS(BARE(OP_PUTROOTFH), LOOKUP("a"), LOOKUP("b"), GETFH(dir), LOOKUP("c"),
                   GETFH(file), getattr_size(5)),
               "lookup | {root, \"a\", ~op=putrootfh, ~op=lookup} | ok, ?\n"
               "lookup | {?, \"b\", ~op=lookup, ~op=getfh, part=2} | ok, " DIR_HEX "\n"
               "lookup | {" DIR_HEX
               ", \"c\", ~attrs=size, ~op=lookup, ~op=getfh, ~op=getattr, part=3} | ok, " FILE_HEX
               ", size=5");
    expect_ops(OPS(BARE(OP_PUTROOTFH), GETFH(dir), LOOKUP("a"), GETFH(file)),
               "lookup | {" DIR_HEX
               ", \"a\", ~op=putrootfh, ~op=getfh, ~op=lookup, ~op=getfh} | ok, " FILE_HEX);
}

TEST(a_handle_may_come_as_an_attribute)
{
    expect_ops(
        OPS(PUTFH(dir), LOOKUP("a"), getattr_of(FATTR({4, LONG(5)}, {19, VALUE(fh4, file)}))),
        "lookup | {" DIR_HEX
        ", \"a\", ~attrs=size+fh, ~op=putfh, ~op=lookup, ~op=getattr} | ok, " FILE_HEX
        ", size=5, ~fh=" FILE_HEX);
}

TEST(attributes_go_with_the_current_handle)
{
    expect_ops(OPS(PUTFH(dir), BARE(OP_SAVEFH), LOOKUP("a"), GETFH(file), getattr_change(1),
                   BARE(OP_RESTOREFH), getattr_change(2), ACCESS),
               "lookup | {" DIR_HEX ", \"a\", ~attrs=change+size, ~attrs=change+size, dir_" ASKED
               ", ~op=putfh, ~op=savefh, ~op=lookup, ~op=getfh, ~op=getattr, ~op=restorefh, "
               "~op=getattr, ~op=access} | ok, " FILE_HEX
               ", size=1, change=1, ~dir_size=2, dir_change=2, " CHECKED ", dir_access=read");
    expect_ops(OPS(PUTFH(file), BARE(OP_SAVEFH), PUTFH(dir),
                   OK(OP_LINK, TEXT("a"), VALUE(change_info4, change)), getattr_size(1),
                   BARE(OP_RESTOREFH), getattr_size(2)),
               "link | {" FILE_HEX ", " DIR_HEX
               ", \"a\", ~attrs=size, ~attrs=size, ~op=putfh, ~op=savefh, ~op=putfh, ~op=link, "
               "~op=getattr, ~op=restorefh, ~op=getattr} | ok, " DIR_CHANGE
               ", ~dir_size=1, size=2");
    expect_ops(
        OPS(PUTFH(dir), BARE(OP_SAVEFH), PUTFH(dir),
            OK(OP_RENAME, ENCODE(rename_args, "a", "b"), ENCODE(rename_ok, change, change)),
            getattr_size(1), BARE(OP_RESTOREFH), getattr_size(2)),
        "rename | {" DIR_HEX ", \"a\", " DIR_HEX
        ", \"b\", ~attrs=size, ~attrs=size, ~op=putfh, ~op=savefh, ~op=putfh, ~op=rename, "
        "~op=getattr, ~op=restorefh, ~op=getattr} | ok, " DIR_CHANGE
        ", todir_pre_change=100, todir_change=101, ~todir_atomic=1, ~todir_size=1, ~dir_size=2");
}

TEST(a_directory_that_is_put_again_is_known_by_its_handle)
{
    Ops ops = OPS(PUTFH(dir), OK(OP_REMOVE, TEXT("a"), VALUE(change_info4, change)), PUTFH(dir),
                  getattr_change(101));

    expect_text(nfs4, 1, call_of(&ops), reply_of(&ops),
                "remove | {" DIR_HEX ", \"a\", ~attrs=change+size, ~op=putfh, ~op=remove, "
                "~op=putfh, ~op=getattr} | ok, " DIR_CHANGE ", ~dir_size=101");
}

TEST(attributes_before_a_change_are_pre)
{
    expect_ops(OPS(PUTFH(file), getattr_size(9), TRUNCATE, getattr_size(0)),
               TRUNCATED "~attrs=size, ~attrs=size, ~op=putfh, ~op=getattr, ~op=setattr, "
                         "~op=getattr} | ok, ~attrs_set=none, pre_size=9, size=0");
    expect_ops(
        OPS(PUTFH(file), getattr_size(9), OK(OP_DELEGRETURN, VALUE(stateid4, stateid), NOTHING)),
        "delegreturn | {" FILE_HEX ", " STATEID
        ", ~attrs=size, ~op=putfh, ~op=getattr, ~op=delegreturn} | ok, size=9");
    expect_ops(OPS(PUTFH(file), READLINK, getattr_size(9),
                   OK(OP_CLOSE, ENCODE(close_args, 1, stateid), VALUE(stateid4, stateid))),
               "readlink | {" FILE_HEX ", ~op=putfh, ~op=readlink} | ok, target=\"t\"\n"
               "close | {" FILE_HEX ", ~seqid=1, " STATEID
               ", ~attrs=size, ~op=getattr, ~op=close, part=2} | ok, ~" STATEID ", size=9");
}

TEST(another_file_gets_a_record_of_its_own)
{
    expect_ops(OPS(PUTFH(file), getattr_size(1), PUTFH(other), getattr_size(2)),
               "getattr | {" FILE_HEX ", ~attrs=size, ~op=putfh, ~op=getattr} | ok, size=1\n"
               "getattr | {" OTHER_HEX
               ", ~attrs=size, ~op=putfh, ~op=getattr, part=2} | ok, size=2");
    expect_ops(
        OPS(PUTFH(dir), getattr_size(1), PUTFH(file), READLINK, PUTFH(other), getattr_size(2)),
        "readlink | {" FILE_HEX ", ~op=putfh, ~op=readlink} | ok, target=\"t\"\n"
        "getattr | {" DIR_HEX ", ~attrs=size, ~op=putfh, ~op=getattr, part=2} | ok, size=1\n"
        "getattr | {" OTHER_HEX ", ~attrs=size, ~op=putfh, ~op=getattr, part=3} | ok, size=2");
}

TEST(a_file_is_not_taken_for_its_directory_of_attributes)
{
    expect_ops(OPS(PUTFH(file), getattr_size(1), OK(OP_OPENATTR, WORD(0), NOTHING), GETFH(dir),
                   getattr_size(2)),
               "openattr | {" FILE_HEX
               ", ~attrs=size, ~op=openattr, ~op=getfh, ~op=getattr} | ok, " DIR_HEX ", size=2\n"
               "getattr | {" FILE_HEX
               ", ~attrs=size, ~op=putfh, ~op=getattr, part=2} | ok, size=1");
}

TEST(an_operation_that_never_ran_names_the_one_that_failed)
{
    expect_ops(OPS(FAILS(OP_PUTFH, VALUE(fh4, file), 70), READLINK),
               "readlink | {" FILE_HEX ", ~op=putfh, ~op=readlink} | stale, failed=putfh");
    expect_ops(
        OPS(FAILS(OP_SEQUENCE, ENCODE(sequence_args, slot, FALSE), 10052), PUTFH(file), READLINK),
        "readlink | {" FILE_HEX ", " SEQUENCED
        ", ~op=sequence, ~op=putfh, ~op=readlink} | badsession, failed=sequence");
    expect_ops(OPS(PUTFH(dir), FAILS(OP_LOOKUP, TEXT("a"), 2), GETFH(file), READLINK),
               "lookup | {" DIR_HEX ", \"a\", ~op=putfh, ~op=lookup, ~op=getfh} | noent\n"
               "readlink | {?, ~op=readlink, part=2} | noent, failed=lookup");
    expect_on_file(FAILS(OP_READLINK, NOTHING, 12345), "readlink | {" FILE_HEX "} | error_12345");
}

TEST(a_later_failure_does_not_undo_an_operation)
{
    expect_ops(OPS(PUTFH(file), TRUNCATE, FAILED_GETATTR(10008)),
               TRUNCATED "~attrs=size, ~op=putfh, ~op=setattr, ~op=getattr} | ok, ~attrs_set=none, "
                         "failed=getattr, failed_status=delay");
    expect_ops(OPS(PUTFH(file), READLINK, FAILS(OP_PUTFH, VALUE(fh4, other), 70), READLINK),
               "readlink | {" FILE_HEX ", ~op=putfh, ~op=readlink} | ok, target=\"t\"\n"
               "readlink | {" OTHER_HEX ", ~op=putfh, ~op=readlink, part=2} | stale, failed=putfh");
    expect_ops(OPS(BARE(OP_PUTROOTFH), FAILED_GETATTR(10016)),
               "putrootfh | {~attrs=size, ~op=putrootfh, ~op=getattr} | ok, root, failed=getattr, "
               "failed_status=wrongsec");
}

#define LINK_READ "readlink | {" FILE_HEX ", ~op=putfh, ~op=readlink} | "

/* A reply given word by word, from its count of results on. */
typedef struct {
    u_int status;
    words4 words;
} RawReply;

static bool_t xdr_raw_reply(XDR *stream, RawReply *reply)
{
    return xdr_word_pair4(stream, &(word_pair4){reply->status, 0}) &&
           xdr_vector(stream, (char *)reply->words.words4_val, reply->words.words4_len,
                      sizeof(u_int), (xdrproc_t)(void (*)(void))xdr_u_int);
}

static void expect_reply(u_int status, words4 words, const char *expected)
{
    Ops ops = OPS(PUTFH(file), READLINK);

    expect_text(nfs4, 1, call_of(&ops), ENCODE_WITH(xdr_raw_reply, (&(RawReply){status, words})),
                expected);
}

TEST(replies_that_are_out_of_the_ordinary)
{
    expect_reply(10021, (words4)WORDS(0), LINK_READ "minor_vers_mismatch, failed=compound");
    expect_reply(10018, (words4)WORDS(1, OP_PUTFH, 0), LINK_READ "resource, failed=compound");
    expect_reply(10044, (words4)WORDS(2, OP_PUTFH, 0, OP_ILLEGAL, 10044), LINK_READ "op_illegal");
    expect_reply(0, (words4)WORDS(2, OP_PUTFH, 0, OP_READLINK, 22), LINK_READ "inval");
    expect_reply(0, (words4)WORDS(1, OP_PUTFH, 0), LINK_READ "?, invalid=1");
    expect_reply(0, (words4)WORDS(2, OP_PUTFH, 0, OP_READ, 0, 0, 0), LINK_READ "?, invalid=1");
    expect_reply(0, (words4)WORDS(2, OP_PUTFH, 0, OP_ILLEGAL, 0, 0), LINK_READ "?, invalid=1");
    expect_reply(0, (words4)WORDS(3, OP_PUTFH, 0, OP_READLINK, 0, 0, OP_GETFH, 0, 0),
                 LINK_READ "?, invalid=1");
}

TEST(an_unknown_operation_ends_the_decoding)
{
    expect_ops(OPS(PUTFH(file), READLINK, OK(99, LONG(1), LONG(2)), READLINK), LINK_READ
               "ok, target=\"t\"\ncompound | {fh=" FILE_HEX ", opcode=99, ~op=99, part=2} | ok");
    expect_ops(OPS(FAILS(2, NOTHING, 10044)), "compound | {opcode=2, ~op=2} | op_illegal");
    expect_alone(FAILS(OP_ILLEGAL, NOTHING, 10044), "illegal | {} | op_illegal");
}

TEST(a_call_with_no_reply)
{
    Ops ops = OPS(PUTFH(dir), LOOKUP("a"), GETFH(file));

    expect_record(nfs4, 1, call_of(&ops), NO_REPLY,
                  "lookup | {" DIR_HEX ", \"a\", ~op=putfh, ~op=lookup, ~op=getfh} | noreply");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(with_no_main_operation),
        cmocka_unit_test(a_flag_is_one_whatever_word_was_sent),
        cmocka_unit_test(a_path_gives_a_record_for_each_name),
        cmocka_unit_test(a_handle_may_come_as_an_attribute),
        cmocka_unit_test(attributes_go_with_the_current_handle),
        cmocka_unit_test(a_directory_that_is_put_again_is_known_by_its_handle),
        cmocka_unit_test(attributes_before_a_change_are_pre),
        cmocka_unit_test(another_file_gets_a_record_of_its_own),
        cmocka_unit_test(a_file_is_not_taken_for_its_directory_of_attributes),
        cmocka_unit_test(an_operation_that_never_ran_names_the_one_that_failed),
        cmocka_unit_test(a_later_failure_does_not_undo_an_operation),
        cmocka_unit_test(replies_that_are_out_of_the_ordinary),
        cmocka_unit_test(an_unknown_operation_ends_the_decoding),
        cmocka_unit_test(a_call_with_no_reply),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
