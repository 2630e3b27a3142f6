/* NFSv4: the operations that a server sends to its client. */
#include "tests/rpcgen/compound.h"

static void expect_told(uint32_t opcode, Encodable arguments, const char *expected)
{
    expect_callback(OPS(OK(opcode, arguments, NOTHING)), expected);
}

TEST(sequence_folds)
{
    Op sequence = OK(CB_SEQUENCE,
                     ENCODE(cb_sequence_args, slot, TRUE,
                            ARRAY(referring_calls4, {session, ARRAY(word_pair4, {5, 6})})),
                     ENCODE(cb_sequence_ok, slot, 4));
    Op recall = OK(CB_RECALL, ENCODE(cb_recall_args, stateid, FALSE, file), NOTHING);

#define SEQUENCED \
    SLOT ", ~cache_this=1, ~referring_" SESSION ", ~referring_seq=5, ~referring_slot=6"
#define RECALL "cb.recall | {" FILE_HEX ", " STATEID ", " SEQUENCED ", ~op=sequence, ~op=recall} | "
    expect_callback(OPS(sequence), "cb.sequence | {" SEQUENCED "} | ok, " SLOT ", ~target_slot=4");
    expect_callback(OPS(sequence, recall), RECALL "ok, " SLOT ", ~target_slot=4");
    expect_callback(OPS(FAILS(CB_SEQUENCE, sequence.arguments, 10053), recall),
                    RECALL "badslot, failed=sequence");
}

TEST(delegations)
{
    fattr4 attributes = FATTR({3, LONG(5)}, {4, LONG(6)});

    expect_callback(OPS(OK(CB_GETATTR, ENCODE(cb_getattr_args, file, attributes.mask),
                           VALUE(fattr4, attributes))),
                    "cb.getattr | {" FILE_HEX ", ~attrs=change+size} | ok, size=6, change=5");
    expect_told(CB_RECALL, ENCODE(cb_recall_args, stateid, TRUE, file),
                "cb.recall | {" FILE_HEX ", " STATEID ", truncate=1} | ok");
    expect_told(CB_PUSH_DELEG,
                ENCODE(cb_push_deleg_args, file, {1, {.read = {stateid, FALSE, {1, 0, 2, "ann"}}}}),
                "cb.push_deleg | {" FILE_HEX ", delegation=read, " STATEID_AS(
                    "delegation_stateid") ", ~ace_type=deny, ~ace_flags=none, "
                                          "~ace_mask=write_data, ~ace_who=\"ann\"} | ok");
    expect_told(CB_RECALL_ANY, ENCODE(cb_recall_any_args, 3, WORDS(9)),
                "cb.recall_any | {keep=3, objects=read_deleg+file_layout} | ok");
    expect_told(CB_RECALLABLE_OBJ_AVAIL, ENCODE(cb_recall_any_args, 4, WORDS(2)),
                "cb.recallable_obj_avail | {keep=4, objects=write_deleg} | ok");
    expect_told(CB_WANTS_CANCELLED, ENCODE(word_pair4, 1, 0),
                "cb.wants_cancelled | {contended_wants=1, resourced_wants=0} | ok");
}

TEST(layouts_and_devices)
{
    expect_told(CB_LAYOUTRECALL,
                ENCODE(cb_layoutrecall_args, 1, 2, TRUE, {1, {.file = {file, 3, 4, stateid}}}),
                "cb.layoutrecall | {" FILE_HEX
                ", layout_type=files, iomode=rw, changed=1, scope=file, offset=3, count=4, " STATEID
                "} | ok");
    expect_told(CB_LAYOUTRECALL, ENCODE(cb_layoutrecall_args, 4, 3, FALSE, {2, {.fsid = {5, 6}}}),
                "cb.layoutrecall | {layout_type=flexfiles, iomode=any, scope=fsid, fsid=5, "
                "fsid_minor=6} | ok");
    expect_told(CB_LAYOUTRECALL, ENCODE(cb_layoutrecall_args, 3, 1, FALSE, {.scope = 3}),
                "cb.layoutrecall | {layout_type=block, iomode=read, scope=all} | ok");
    expect_told(CB_NOTIFY_DEVICEID,
                LIST(notifications4, notify4,
                     {WORDS(2), NESTED(ENCODE(device_changed4, 1, device, TRUE))},
                     {WORDS(4), NESTED(ENCODE(device_deleted4, 4, device))}),
                "cb.notify_deviceid | {notify=change, layout_type=files, " DEVICE
                ", immediate=1, notify=delete, layout_type=flexfiles, " DEVICE "} | ok");
}

static void expect_notice(u_int bits, bytes4 values, const char *expected)
{
    expect_told(CB_NOTIFY,
                ENCODE(cb_notify_args, stateid, dir, ARRAY(notify4, {WORDS(bits), values})),
                expected);
}

#define NOTICE(keys) "cb.notify | {" DIR_HEX ", " STATEID ", notify=" keys "} | ok"

TEST(directory_changes)
{
    notify_remove4 gone = {{.name = "old"}, 1}, before = {{.name = "prev"}, 2};
    notify_add4 added = {
        {1, &gone}, {"new", FATTR({4, LONG(3)})}, ARRAY(long4, 4), {1, &before}, TRUE};

    expect_notice(1, NESTED(VALUE(notify_entry4, added.entry)),
                  NOTICE("child_attrs, updated=\"new\", ~entry_size=3"));
    expect_notice(2, NESTED(ENCODE(notify_entry4, "", FATTR({3, LONG(9)}))),
                  NOTICE("dir_attrs, dir_change=9"));
    expect_notice(4 | 32,
                  NESTED(VALUE(notify_remove4, gone), ENCODE(notify_verifier4, {{0}}, verifier)),
                  NOTICE("remove_entry+cookie_verifier, removed=\"old\", ~entry_cookie=1, "
                         "~old_cookie_verifier=\"0000000000000000\", ~cookie_verifier=" VERIFIER));
    expect_notice(
        8, NESTED(VALUE(notify_add4, added)),
        NOTICE("add_entry, replaced=\"old\", ~entry_cookie=1, added=\"new\", ~entry_size=3, "
               "~entry_cookie=4, ~follows=\"prev\", ~entry_cookie=2, ~last_entry=1"));
    expect_notice(
        16, NESTED(ENCODE(notify_rename4, gone, {.entry = {.name = "new"}})),
        NOTICE("rename_entry, removed=\"old\", ~entry_cookie=1, added=\"new\", ~last_entry=0"));
}

TEST(the_others)
{
    expect_told(CB_RECALL_SLOT, WORD(5), "cb.recall_slot | {target_slot=5} | ok");
    expect_told(CB_NOTIFY_LOCK, ENCODE(cb_notify_lock_args, file, owner),
                "cb.notify_lock | {" FILE_HEX ", " CLIENTID ", lock_owner=\"6f776e\"} | ok");
    expect_told(
        CB_OFFLOAD,
        ENCODE(cb_offload_args, file, stateid, {0, {.written = {{0, NULL}, 9, 2, verifier}}}),
        "cb.offload | {" FILE_HEX ", " STATEID_AS(
            "copy_stateid") ", result=ok, count=9, ~committed=file_sync, ~verifier=" VERIFIER
                            "} | ok");
    expect_told(CB_OFFLOAD, ENCODE(cb_offload_args, file, stateid, {28, {.copied = 8}}),
                "cb.offload | {" FILE_HEX
                ", " STATEID_AS("copy_stateid") ", result=nospc, count=8} | ok");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sequence_folds),      cmocka_unit_test(delegations),
        cmocka_unit_test(layouts_and_devices), cmocka_unit_test(directory_changes),
        cmocka_unit_test(the_others),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
