/* NFSv4: opens, delegations, locks, clients and sessions. */
#include "tests/rpcgen/compound.h"

#define OWNED "~" CLIENTID ", ~open_owner=\"6f776e\""
#define LOCK_OWNER "~" CLIENTID ", ~lock_owner=\"6f776e\""
#define OPENED STATEID ", ~open_flags=locktype_posix, ~attrs_set=none"
#define ACE \
    "~ace_type=allow, ~ace_flags=group, ~ace_mask=read_data+synchronize, ~ace_who=\"GROUP@\""

static const ace4 ace = {0, 0x40, 0x100001, "GROUP@"};

static void expect_open(openflag4 how, claim4 claim, const char *expected)
{
    expect_ops(OPS(PUTFH(dir),
                   OK(OP_OPEN, ENCODE(open_args, 5, 3, 0, owner, how, claim),
                      ENCODE(open_ok, stateid, change, 4, {0, NULL}, {0})),
                   GETFH(file)),
               expected);
}

#define BY_NAME(keys, change)                                                    \
    "open | {" DIR_HEX ", \"a\", ~seqid=5, share=both, " OWNED keys              \
    ", ~op=putfh, ~op=open, ~op=getfh} | ok, " FILE_HEX ", " STATEID ", " change \
    ", ~open_flags=locktype_posix, ~attrs_set=none"
#define UNCHANGED "~dir_pre_change=100, ~dir_change=101, ~atomic=1"

TEST(open_by_name)
{
    claim4 name = {0, {.name = "a"}};
    fattr4 settings = FATTR({4, LONG(0)}, {33, WORD(0600)});

    expect_open((openflag4){0}, name, BY_NAME("", UNCHANGED));
    expect_open((openflag4){1, {{0, {.attributes = settings}}}}, name,
                BY_NAME(", how=unchecked, size=0, mode=600", DIR_CHANGE));
    expect_open((openflag4){1, {{1, {.attributes = settings}}}}, name,
                BY_NAME(", how=guarded, size=0, mode=600", DIR_CHANGE));
    expect_open((openflag4){1, {{2, {.verifier = verifier}}}}, name,
                BY_NAME(", how=exclusive, ~verifier=" VERIFIER, DIR_CHANGE));
    expect_open(
        (openflag4){1, {{3, {.both = {verifier, settings}}}}}, name,
        BY_NAME(", how=exclusive4_1, ~verifier=" VERIFIER ", size=0, mode=600", DIR_CHANGE));
    expect_open((openflag4){0}, (claim4){2, {.delegated = {stateid2, "a"}}},
                BY_NAME(", claim=delegate_cur, " STATEID2_AS("delegation_stateid"), UNCHANGED));
    expect_open((openflag4){0}, (claim4){3, {.name = "a"}},
                BY_NAME(", claim=delegate_prev", UNCHANGED));
}

static Op open_handle(const claim4 *claim, const delegation4 *delegation)
{
    static open_args arguments;
    static open_ok results;

    arguments = (open_args){5, 1, 0, owner, {0}, *claim};
    results = (open_ok){stateid, {0}, 4, {0, NULL}, *delegation};
    return OK(OP_OPEN, VALUE(open_args, arguments), VALUE(open_ok, results));
}

#define BY_HANDLE(keys) \
    "open | {" FILE_HEX ", ~seqid=5, share=read, " OWNED ", " keys "} | ok, " FILE_HEX ", " OPENED

TEST(open_by_handle)
{
    const delegation4 none = {0};

    expect_on_file(open_handle(&(claim4){.claim = 4}, &none), BY_HANDLE("claim=fh"));
    expect_on_file(open_handle(&(claim4){1, {.delegation_type = 2}}, &none),
                   BY_HANDLE("claim=previous, delegation=write"));
    expect_on_file(open_handle(&(claim4){5, {.stateid = stateid2}}, &none),
                   BY_HANDLE("claim=deleg_cur_fh, " STATEID2_AS("delegation_stateid")));
    expect_on_file(open_handle(&(claim4){.claim = 6}, &none), BY_HANDLE("claim=deleg_prev_fh"));
    expect_ops(OPS(PUTFH(file), open_handle(&(claim4){.claim = 4}, &none), getattr_size(9)),
               BY_HANDLE("claim=fh, ~attrs=size, ~op=putfh, ~op=open, ~op=getattr") ", size=9");
}

#define GRANTED(kind) \
    BY_HANDLE("claim=fh") ", delegation=" kind ", " STATEID2_AS("delegation_stateid")

TEST(delegations)
{
    const claim4 claim = {.claim = 4};

    expect_on_file(open_handle(&claim, &(delegation4){1, {.read = {stateid2, TRUE, ace}}}),
                   GRANTED("read") ", recall=1, " ACE);
    expect_on_file(
        open_handle(&claim,
                    &(delegation4){2, {.write = {stateid2, FALSE, {1, {.size = 77}}, ace}}}),
        GRANTED("write") ", ~space_limit=77, " ACE);
    expect_on_file(open_handle(&claim, &(delegation4){4, {.read = {stateid2, FALSE, ace}}}),
                   GRANTED("read") ", ~deleg_timestamps=1, " ACE);
    expect_on_file(
        open_handle(
            &claim,
            &(delegation4){5, {.write = {stateid2, FALSE, {2, {.blocks = {3, 512}}}, ace}}}),
        GRANTED("write") ", ~deleg_timestamps=1, ~space_limit=1536, " ACE);
    expect_on_file(open_handle(&claim, &(delegation4){3, {.none = {1, {TRUE}}}}),
                   BY_HANDLE("claim=fh") ", ~no_delegation=contention, ~will_signal=1");
    expect_on_file(OK(OP_WANT_DELEGATION, ENCODE(want_delegation_args, 0x10200, claim),
                      ENCODE(delegation4, 3, {.none = {.why = 8}})),
                   "want_delegation | {" FILE_HEX
                   ", want=write_deleg, want_flags=signal_when_available, claim=fh} | ok, "
                   "~no_delegation=is_dir");
    expect_on_file(OK(OP_DELEGRETURN, VALUE(stateid4, stateid), NOTHING),
                   "delegreturn | {" FILE_HEX ", " STATEID "} | ok");
    expect_alone(OK(OP_DELEGPURGE, LONG(CLIENT), NOTHING), "delegpurge | {" CLIENTID "} | ok");
}

TEST(the_rest_of_an_open)
{
    expect_on_file(
        OK(OP_OPEN_CONFIRM, ENCODE(open_confirm_args, stateid, 6), VALUE(stateid4, stateid2)),
        "open_confirm | {" FILE_HEX ", " STATEID ", ~seqid=6} | ok, " STATEID2);
    expect_on_file(OK(OP_OPEN_DOWNGRADE, ENCODE(open_downgrade_args, stateid, 6, 0x100402, 1),
                      VALUE(stateid4, stateid2)),
                   "open_downgrade | {" FILE_HEX ", " STATEID
                   ", ~seqid=6, share=write, ~want=no_deleg, ~want_flags=deleg_timestamps, "
                   "deny=read} | ok, " STATEID2);
    expect_on_file(OK(OP_CLOSE, ENCODE(close_args, 6, stateid), VALUE(stateid4, stateid2)),
                   "close | {" FILE_HEX ", ~seqid=6, " STATEID "} | ok, ~" STATEID2);
}

#define HOLDER                                                                     \
    "denied, holder_offset=3, holder_count=4, holder_lock=write, holder_" CLIENTID \
    ", holder_owner=\"6f776e\""

TEST(locks)
{
    lock_denied4 holder = {3, 4, 2, owner};

    expect_on_file(
        OK(OP_LOCK,
           ENCODE(lock_args, 4, TRUE, 1, UINT64_MAX, {TRUE, {.first = {5, stateid, 6, owner}}}),
           VALUE(stateid4, stateid2)),
        "lock | {" FILE_HEX ", lock=write, block=1, reclaim=1, offset=1, "
        "count=18446744073709551615, ~new_owner=1, ~open_seqid=5, " STATEID
        ", ~seqid=6, " LOCK_OWNER "} | ok, " STATEID2);
    expect_on_file(
        (Op){OP_LOCK, ENCODE(lock_args, 1, FALSE, 1, 2, {FALSE, {.again = {stateid, 6}}}), 10010,
             VALUE(lock_denied4, holder)},
        "lock | {" FILE_HEX ", lock=read, offset=1, count=2, " STATEID ", ~seqid=6} | " HOLDER);
    expect_on_file(
        (Op){OP_LOCKT, ENCODE(lockt_args, 2, 1, 2, owner), 10010, VALUE(lock_denied4, holder)},
        "lockt | {" FILE_HEX ", lock=write, offset=1, count=2, " LOCK_OWNER "} | " HOLDER);
    expect_on_file(FAILS(OP_LOCKT, ENCODE(lockt_args, 3, 1, 2, owner), 10013),
                   "lockt | {" FILE_HEX ", lock=read, block=1, offset=1, count=2, " LOCK_OWNER
                   "} | grace");
    expect_on_file(OK(OP_LOCKU, ENCODE(locku_args, 1, 6, stateid, 1, 2), VALUE(stateid4, stateid2)),
                   "locku | {" FILE_HEX ", lock=read, ~seqid=6, " STATEID
                   ", offset=1, count=2} | ok, " STATEID2);
    expect_alone(OK(OP_RELEASE_LOCKOWNER, VALUE(owner4, owner), NOTHING),
                 "release_lockowner | {" CLIENTID ", lock_owner=\"6f776e\"} | ok");
    expect_alone(OK(OP_FREE_STATEID, VALUE(stateid4, stateid), NOTHING),
                 "free_stateid | {" STATEID "} | ok");
    expect_alone(OK(OP_TEST_STATEID, LIST(stateids4, stateid4, stateid, stateid2),
                    LIST(words4, u_int, 0, 10025)),
                 "test_stateid | {" STATEID_AS("test_stateid") ", " STATEID2_AS(
                     "test_stateid") "} | ok, result=ok, result=bad_stateid");
}

TEST(clients_of_version_4_0)
{
    setclientid_args client = {verifier, OPAQUE("me"), 0x40000001, address, 9};

#define INTRODUCED                       \
    "setclientid | {~verifier=" VERIFIER \
    ", client_owner=\"me\", callback_program=1073741825, " ADDRESS ", ~callback_ident=9} | "
    expect_alone(OK(OP_SETCLIENTID, VALUE(setclientid_args, client),
                    ENCODE(confirmation4, CLIENT, verifier)),
                 INTRODUCED "ok, " CLIENTID ", ~verifier=" VERIFIER);
    expect_alone(
        (Op){OP_SETCLIENTID, VALUE(setclientid_args, client), 10017, VALUE(netaddr4, address)},
        INTRODUCED "clid_inuse, " ADDRESS);
    expect_alone(OK(OP_SETCLIENTID_CONFIRM, ENCODE(confirmation4, CLIENT, verifier), NOTHING),
                 "setclientid_confirm | {" CLIENTID ", ~verifier=" VERIFIER "} | ok");
    expect_alone(FAILS(OP_RENEW, LONG(CLIENT), 10011), "renew | {" CLIENTID "} | expired");
}

#define EXCHANGE(protection)                                                       \
    "exchange_id | {~verifier=" VERIFIER                                           \
    ", client_owner=\"me\", ~exchange_flags=supp_moved_refer+bind_princ_stateid, " \
    "~protection=" protection "} | "
#define EXCHANGED(protection)                                                       \
    "ok, " CLIENTID                                                                 \
    ", ~seqid=1, ~exchange_flags=use_pnfs_mds+confirmed_r, ~protection=" protection \
    ", ~server_minor_id=2, server_owner=\"srv\", ~server_scope=\"all\""
#define PROTECTED "~must_enforce=4, ~must_enforce=42, ~must_allow=38"
#define IMPLEMENTATION ", ~impl_domain=\"example.org\", impl_name=\"nfs 1\", ~impl_date=3.000000"

TEST(exchange_id)
{
    implementation4 id = {"example.org", "nfs 1", {3, 0}};
    protected_ops4 ops = {WORDS(1 << 4, 1 << 10), WORDS(0, 1 << 6)};
    exchange_id_args asked = {verifier, OPAQUE("me"), 0x101, {0}, {0, NULL}};
    exchange_id_ok given = {CLIENT, 1, 0x80020000, {0}, 2, OPAQUE("srv"), OPAQUE("all"), {0, NULL}};
    Op op = OK(OP_EXCHANGE_ID, VALUE(exchange_id_args, asked), VALUE(exchange_id_ok, given));

    expect_alone(op, EXCHANGE("none") EXCHANGED("none"));
    asked.protection = (protection_asked4){1, {.ops = ops}};
    given.protection = (protection_given4){1, {.ops = ops}};
    expect_alone(op, EXCHANGE("mach_cred, " PROTECTED) EXCHANGED("mach_cred, " PROTECTED));
    asked.protection = (protection_asked4){
        2, {.ssv = {ops, ARRAY(bytes4, OPAQUE("\1")), ARRAY(bytes4, OPAQUE("\2")), 3, 4}}};
    given.protection =
        (protection_given4){2, {.ssv = {ops, 5, 6, 7, 8, ARRAY(bytes4, OPAQUE("h"))}}};
    asked.id.id_len = given.id.id_len = 1;
    asked.id.id_val = given.id.id_val = &id;
    expect_alone(op, EXCHANGE("ssv, " PROTECTED
                              ", ~ssv_hash=\"01\", ~ssv_cipher=\"02\", ~ssv_window=3, "
                              "~ssv_handles=4" IMPLEMENTATION)
                         EXCHANGED("ssv, " PROTECTED ", ~ssv_hash_index=5, ~ssv_cipher_index=6, "
                                   "~ssv_bytes=7, ~ssv_window=8, ~ssv_handles=1") IMPLEMENTATION);
}

#define TERMS                                                                                      \
    "~seqid=1, ~session_flags=persist+conn_back_chan, ~channel=fore, ~header_pad=1, "              \
    "~max_request=2, ~max_response=3, ~max_cached=4, ~max_ops=5, ~max_slots=6, "                   \
    "~channel=back, ~header_pad=7, ~max_request=8, ~max_response=9, ~max_cached=10, ~max_ops=11, " \
    "~max_slots=12, ~rdma_ird=13"
#define BACK_CHANNEL                                                                     \
    "callback_program=1073741826, ~flavor=none, ~flavor=sys, ~callback_machine=\"pc\", " \
    "~callback_uid=2, ~callback_gid=3, ~callback_group=4, ~flavor=gss, ~gss_service=integrity"

TEST(sessions)
{
    channel4 fore = {1, 2, 3, 4, 5, 6, {0, NULL}}, back = {7, 8, 9, 10, 11, 12, WORDS(13)};
    back_channel4 callback = {0x40000002, ARRAY(callback_security4, {0},
                                                {1, {.sys = {1, "pc", 2, 3, WORDS(4)}}},
                                                {6, {.gss = {2, OPAQUE("a"), OPAQUE("b")}}})};

    expect_alone(
        OK(OP_CREATE_SESSION, ENCODE(create_session_args, CLIENT, 1, 3, fore, back, callback),
           ENCODE(create_session_ok, session, 1, 3, fore, back)),
        "create_session | {" CLIENTID ", " TERMS ", " BACK_CHANNEL "} | ok, " SESSION ", " TERMS);
    expect_alone(OK(OP_BACKCHANNEL_CTL, VALUE(back_channel4, callback), NOTHING),
                 "backchannel_ctl | {" BACK_CHANNEL "} | ok");
    expect_alone(OK(OP_BIND_CONN_TO_SESSION, ENCODE(binding4, session, 3, TRUE),
                    ENCODE(binding4, session, 3, FALSE)),
                 "bind_conn_to_session | {" SESSION ", channel=fore_or_both, rdma=1} | ok, " SESSION
                 ", channel=both");
    expect_alone(OK(OP_SET_SSV, ENCODE(set_ssv_args, OPAQUE(SECRET), OPAQUE(SECRET "!")),
                    ENCODE(bytes4, 10, SECRET)),
                 "set_ssv | {~ssv_bytes=10, ~digest_bytes=11} | ok, ~digest_bytes=10");
    expect_alone(OK(OP_RECLAIM_COMPLETE, WORD(0), NOTHING), "reclaim_complete | {} | ok");
    expect_on_file(OK(OP_RECLAIM_COMPLETE, WORD(1), NOTHING),
                   "reclaim_complete | {one_fs=1, fh=" FILE_HEX "} | ok");
    expect_alone(OK(OP_DESTROY_SESSION, VALUE(id4, session), NOTHING),
                 "destroy_session | {" SESSION "} | ok");
    expect_alone(OK(OP_DESTROY_CLIENTID, LONG(CLIENT), NOTHING),
                 "destroy_clientid | {" CLIENTID "} | ok");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(open_by_name), cmocka_unit_test(open_by_handle),
        cmocka_unit_test(delegations),  cmocka_unit_test(the_rest_of_an_open),
        cmocka_unit_test(locks),        cmocka_unit_test(clients_of_version_4_0),
        cmocka_unit_test(exchange_id),  cmocka_unit_test(sessions),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
