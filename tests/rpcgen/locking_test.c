/* NLM and NSM, encoded from the system's nlm_prot.x and sm_inter.x where they have the message. */
#include "tests/rpcgen/harness.h"

#include "extensions.h"
#include "nlm_prot.h"
#include "sm_inter.h"

static const Service nlm1 = {NLM_PROG, 1, 0}, nlm3 = {NLM_PROG, 3, 2}, nlm4 = {NLM_PROG, 4, 2};
static const Service nsm = {SM_PROG, SM_VERS, 0};

static char handle[32] = "\x7b\x1f\0\0\0\0\x08\x3c";
static const netobj cookie = OPAQUE("\xc0\x0c");
static const nlm_lock lock = {"merckx", {sizeof handle, handle}, OPAQUE("\x0e"), 4711, 10, 20};
#define FILE_HEX "\"7b1f00000000083c\""
#define COOKIE "lock_cookie=\"c00c\""
#define LOCK "host=\"merckx\", ~lock_owner=\"0e\", svid=4711, offset=10, count=20"

#define TEST_ARGS ENCODE(nlm_testargs, cookie, FALSE, lock)
#define LOCK_ARGS ENCODE(nlm_lockargs, cookie, TRUE, TRUE, lock, TRUE, 7)
#define CANCEL_ARGS ENCODE(nlm_cancargs, cookie, FALSE, TRUE, lock)
#define UNLOCK_ARGS ENCODE(nlm_unlockargs, cookie, lock)
#define RESULT(status) ENCODE(nlm_res, cookie, {status})
#define DENIAL ENCODE(nlm_testres, cookie, {nlm_denied, {{TRUE, -5, OPAQUE("\xbb"), 1, 2}}})
#define HOLDER \
    "holder_lock=write, holder_svid=-5, holder_owner=\"bb\", holder_offset=1, holder_count=2"

TEST(locks)
{
#define ON(command) "nlm." command " | {" FILE_HEX ", ~" COOKIE ", "
    expect_record(nlm1, 0, NOTHING, NOTHING, "nlm.null | {} | ok");
    expect_record(nlm1, NLM_TEST, TEST_ARGS, DENIAL,
                  ON("test") "lock=read, " LOCK "} | denied, ~" COOKIE ", " HOLDER);
    expect_record(nlm1, NLM_TEST, TEST_ARGS, RESULT(nlm_granted),
                  ON("test") "lock=read, " LOCK "} | ok, ~" COOKIE);
    expect_record(nlm1, NLM_LOCK, LOCK_ARGS, RESULT(nlm_blocked),
                  ON("lock") "block=1, lock=write, " LOCK
                             ", reclaim=1, ~nsm_state=7} | blocked, ~" COOKIE);
    expect_record(nlm1, NLM_CANCEL, CANCEL_ARGS, RESULT(nlm_denied_grace_period),
                  ON("cancel") "lock=write, " LOCK "} | denied_grace_period, ~" COOKIE);
    expect_record(nlm1, NLM_UNLOCK, UNLOCK_ARGS, RESULT(77),
                  ON("unlock") LOCK "} | error_77, ~" COOKIE);
    expect_record(nlm1, NLM_GRANTED, TEST_ARGS, RESULT(nlm_denied),
                  ON("granted") "lock=read, " LOCK "} | denied, ~" COOKIE);
}

TEST(halves_need_no_reply_and_show_their_cookie)
{
#define MSG(command, keys) "nlm." command "_msg | {" FILE_HEX ", " COOKIE ", " keys "} | ok"
#define RES(command, keys) "nlm." command "_res | {" COOKIE ", result=" keys "} | ok"
    expect_record(nlm1, NLM_TEST_MSG, TEST_ARGS, NO_REPLY, MSG("test", "lock=read, " LOCK));
    expect_record(nlm1, NLM_LOCK_MSG, LOCK_ARGS, NO_REPLY,
                  MSG("lock", "block=1, lock=write, " LOCK ", reclaim=1, ~nsm_state=7"));
    expect_record(nlm1, NLM_CANCEL_MSG, CANCEL_ARGS, NO_REPLY, MSG("cancel", "lock=write, " LOCK));
    expect_record(nlm1, NLM_UNLOCK_MSG, UNLOCK_ARGS, NO_REPLY, MSG("unlock", LOCK));
    expect_record(nlm1, NLM_GRANTED_MSG, TEST_ARGS, NO_REPLY, MSG("granted", "lock=read, " LOCK));
    expect_record(nlm1, NLM_TEST_RES, DENIAL, NO_REPLY, RES("test", "denied, " HOLDER));
    expect_record(nlm1, NLM_LOCK_RES, RESULT(nlm_denied), NO_REPLY, RES("lock", "denied"));
    expect_record(nlm1, NLM_CANCEL_RES, RESULT(nlm_denied_nolocks), NO_REPLY,
                  RES("cancel", "denied_nolocks"));
    expect_record(nlm4, NLM_UNLOCK_RES, RESULT(7), NO_REPLY, RES("unlock", "stale_fh"));
    expect_record(nlm1, NLM_GRANTED_RES, RESULT(nlm_granted), NO_REPLY, RES("granted", "ok"));
}

TEST(shares_and_unmonitored_locks)
{
    nlm_share share = {"pc", lock.fh, OPAQUE("\x0e"), fsm_DW, fsa_RW};
    nlm_lock odd = {"pc", OPAQUE("\1\2\3\0"), OPAQUE(""), 1, 0, 0};

#define SHARE " | {\"7b1f\", ~" COOKIE ", host=\"pc\", ~lock_owner=\"0e\", deny=write, share=both"
    expect_record(nlm3, NLM_SHARE, ENCODE(nlm_shareargs, cookie, share, TRUE),
                  ENCODE(nlm_shareres, cookie, nlm_denied, 3),
                  "nlm.share" SHARE ", reclaim=1} | denied, ~" COOKIE ", ~share_sequence=3");
    expect_record(nlm3, NLM_UNSHARE, ENCODE(nlm_shareargs, cookie, share, FALSE),
                  ENCODE(nlm_shareres, cookie, nlm_granted, 0),
                  "nlm.unshare" SHARE "} | ok, ~" COOKIE ", ~share_sequence=0");
    expect_record(nlm3, NLM_NM_LOCK, ENCODE(nlm_lockargs, cookie, FALSE, FALSE, odd, FALSE, 0),
                  RESULT(nlm_granted),
                  "nlm.nm_lock | {\"01020300\", ~" COOKIE
                  ", lock=read, host=\"pc\", ~lock_owner=\"\", "
                  "svid=1, offset=0, count=0, ~nsm_state=0} | ok, ~" COOKIE);
    expect_record(nlm3, NLM_FREE_ALL, ENCODE(nlm_notify, "pc", 5), NOTHING,
                  "nlm.free_all | {host=\"pc\", nsm_state=5} | ok");
}

TEST(version_4_has_wide_ranges_and_whole_handles)
{
    nlm4_lock wide = {"a", lock.fh, OPAQUE("\x0e"), 1, 1ULL << 32, UINT64_MAX};

    expect_record(
        nlm4, NLM_TEST, ENCODE(nlm4_testargs, cookie, TRUE, wide),
        ENCODE(nlm4_denial, cookie, 1, {FALSE, 2, OPAQUE(""), 1ULL << 33, 1ULL << 34}),
        "nlm.test | {\"7b1f00000000083c000000000000000000000000000000000000000000000000\", ~" COOKIE
        ", lock=write, host=\"a\", ~lock_owner=\"0e\", svid=1, offset=4294967296, "
        "count=18446744073709551615} | denied, ~" COOKIE ", holder_lock=read, holder_svid=2, "
        "holder_owner=\"\", holder_offset=8589934592, holder_count=17179869184");
}

TEST(status_monitor)
{
    my_id lockd = {"me", 100021, 3, 16};

#define CALLBACK "callback_host=\"me\", ~program=100021, ~program_vers=3, ~procedure=16"
#define PRIVATE "~nsm_cookie=\"61000000000000000000000000000000\""
    expect_record(nsm, 0, NOTHING, NOTHING, "nsm.null | {} | ok");
    expect_record(nsm, SM_STAT, ENCODE(sm_name, "peer"), ENCODE(sm_stat_res, stat_fail, -1),
                  "nsm.stat | {host=\"peer\"} | fail, nsm_state=-1");
    expect_record(nsm, SM_MON, ENCODE(mon, {"peer", lockd}, "a"), ENCODE(sm_stat_res, stat_succ, 3),
                  "nsm.mon | {host=\"peer\", " CALLBACK ", " PRIVATE "} | ok, nsm_state=3");
    expect_record(nsm, SM_UNMON, ENCODE(mon_id, "peer", lockd), ENCODE(sm_stat, 5),
                  "nsm.unmon | {host=\"peer\", " CALLBACK "} | ok, nsm_state=5");
    expect_record(nsm, SM_UNMON_ALL, ENCODE_WITH(xdr_my_id, &lockd), ENCODE(sm_stat, 7),
                  "nsm.unmon_all | {" CALLBACK "} | ok, nsm_state=7");
    expect_record(nsm, SM_SIMU_CRASH, NOTHING, NOTHING, "nsm.simu_crash | {} | ok");
    expect_record(nsm, 6, ENCODE(stat_change, "peer", 9), NOTHING,
                  "nsm.notify | {host=\"peer\", nsm_state=9} | ok");
    expect_record(nlm3, 16, ENCODE(status, "peer", 9, "a"), NOTHING,
                  "nlm.sm_notify | {host=\"peer\", nsm_state=9, " PRIVATE "} | ok");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(locks),
        cmocka_unit_test(halves_need_no_reply_and_show_their_cookie),
        cmocka_unit_test(shares_and_unmonitored_locks),
        cmocka_unit_test(version_4_has_wide_ranges_and_whole_handles),
        cmocka_unit_test(status_monitor),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
