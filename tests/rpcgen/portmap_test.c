/* The port mapper and rpcbind, encoded by libtirpc's own routines. */
#include "tests/rpcgen/harness.h"

#include <netinet/in.h>
#include <rpc/pmap_rmt.h>

typedef struct pmap pmap;
typedef struct netbuf netbuf;
typedef char *wrapstring;

static const Service portmap = {PMAPPROG, 2, 0}, rpcbind3 = {RPCBPROG, 3, 0},
                     rpcbind4 = {RPCBPROG, 4, 0};

#define YES ENCODE_WITH(xdr_bool, &(bool_t){TRUE})
#define NO ENCODE_WITH(xdr_bool, &(bool_t){FALSE})

TEST(version_2)
{
    Encodable nfs = ENCODE(pmap, 100003, 3, IPPROTO_TCP, 2049);
    struct pmaplist second = {{300019, 1, 132, 7}, NULL},
                    first = {{100005, 1, IPPROTO_UDP, 635}, &second};

#define NFS "{program=100003, service=nfs, program_vers=3, protocol=tcp, port=2049}"
    expect_record(portmap, PMAPPROC_NULL, NOTHING, NOTHING, "portmap.null | {} | ok");
    expect_record(portmap, PMAPPROC_SET, nfs, YES, "portmap.set | " NFS " | ok, success=1");
    expect_record(portmap, PMAPPROC_UNSET, nfs, NO, "portmap.unset | " NFS " | ok, success=0");
    expect_record(portmap, PMAPPROC_GETPORT, nfs, ENCODE(u_int, 20490),
                  "portmap.getport | " NFS " | ok, port=20490");
    expect_record(
        portmap, PMAPPROC_DUMP, NOTHING, ENCODE_WITH(xdr_pmaplist, &(struct pmaplist *){&first}),
        "portmap.dump | {} | ok, program=100005, service=mount, program_vers=1, protocol=udp, "
        "port=635, program=300019, program_vers=1, protocol=132, port=7, entries=2");
}

static const rpcb mapping = {100021, 4, "tcp6", "::1.156.65", "superuser"};
#define MAPPING                                                                           \
    "program=100021, service=nlm, program_vers=4, netid=\"tcp6\", uaddr=\"::1.156.65\", " \
    "port=40001, ~registrant=\"superuser\""

TEST(mappings)
{
    Encodable nlm = ENCODE_WITH(xdr_rpcb, &mapping);
    rpcblist list = {mapping, NULL};
    rpcb_entry_list entries = {{"192.0.2.1.8.1", "udp", NC_TPI_CLTS, "inet", "udp"}, NULL};

    expect_record(rpcbind3, RPCBPROC_SET, nlm, YES, "portmap.set | {" MAPPING "} | ok, success=1");
    expect_record(rpcbind4, RPCBPROC_UNSET, nlm, YES,
                  "portmap.unset | {" MAPPING "} | ok, success=1");
    expect_record(rpcbind3, RPCBPROC_GETADDR, nlm, ENCODE(wrapstring, ""),
                  "portmap.getaddr | {" MAPPING "} | ok, uaddr=\"\"");
    expect_record(rpcbind4, RPCBPROC_GETVERSADDR, nlm, ENCODE(wrapstring, "0.0.0.0.0.111"),
                  "portmap.getversaddr | {" MAPPING "} | ok, uaddr=\"0.0.0.0.0.111\", port=111");
    expect_record(rpcbind3, RPCBPROC_GETVERSADDR, nlm, NOTHING, "portmap.9 | {} | ok");
    expect_record(rpcbind3, RPCBPROC_DUMP, NOTHING, ENCODE(rpcblist_ptr, &list),
                  "portmap.dump | {} | ok, " MAPPING ", entries=1");
    expect_record(
        rpcbind4, RPCBPROC_GETADDRLIST, nlm, ENCODE(rpcb_entry_list_ptr, &entries),
        "portmap.getaddrlist | {" MAPPING "} | ok, uaddr=\"192.0.2.1.8.1\", port=2049, "
        "netid=\"udp\", ~semantics=clts, ~net_family=\"inet\", ~net_protocol=\"udp\", entries=1");
}

#define EXPECT_NO_PORT(address)                                                          \
    expect_record(rpcbind3, RPCBPROC_UADDR2TADDR, ENCODE(wrapstring, address), NO_REPLY, \
                  "portmap.uaddr2taddr | {uaddr=\"" address "\"} | noreply")

TEST(only_an_ip_address_has_a_port)
{
    EXPECT_NO_PORT("/run/rpcbind.1.2");
    EXPECT_NO_PORT("192.0.2.1");
    EXPECT_NO_PORT("192.0.2.1.256.1");
    EXPECT_NO_PORT("192.0.2.1.8.1001");
    EXPECT_NO_PORT("192.0.2.1.8.");
    EXPECT_NO_PORT("host.8.1");
    EXPECT_NO_PORT("8.1");
}

TEST(conversions_and_time)
{
    Encodable taddr = ENCODE(netbuf, 16, 3, "\2\0\x6f"), uaddr = ENCODE(wrapstring, "::.0.111");

#define TADDR "~taddr_max=16, taddr=\"02006f\""
#define UADDR "uaddr=\"::.0.111\", port=111"
    expect_record(rpcbind3, RPCBPROC_UADDR2TADDR, uaddr, taddr,
                  "portmap.uaddr2taddr | {" UADDR "} | ok, " TADDR);
    expect_record(rpcbind3, RPCBPROC_TADDR2UADDR, taddr, uaddr,
                  "portmap.taddr2uaddr | {" TADDR "} | ok, " UADDR);
    expect_record(rpcbind3, RPCBPROC_GETTIME, NOTHING, ENCODE(u_int, 4000000000),
                  "portmap.gettime | {} | ok, server_time=4000000000.000000");
}

TEST(forwarded_calls_show_only_their_lengths)
{
    char *secret = SECRET;
    u_long port = 834;
    Encodable inner = ENCODE_WITH(xdr_wrapstring, &secret);
    struct rmtcallargs call = {100004, 2, 3, 0, (caddr_t)&secret, inner.encode};
    struct rmtcallres reply = {&port, 16, (caddr_t)&secret, inner.encode};
    struct r_rpcb_rmtcallargs call3 = {100004, 2, 3, {0, (char *)&secret}, inner.encode};
    struct r_rpcb_rmtcallres reply3 = {"::1.3.66", {16, (char *)&secret}, inner.encode};

#define FORWARDED \
    " | {program=100004, service=yp, program_vers=2, procedure=3, argument_bytes=16} | ok, "
    expect_record(portmap, PMAPPROC_CALLIT, ENCODE_WITH(xdr_rmtcall_args, &call),
                  ENCODE_WITH(xdr_rmtcallres, &reply),
                  "portmap.callit" FORWARDED "port=834, result_bytes=16");
    expect_record(rpcbind4, RPCBPROC_BCAST, ENCODE_WITH(xdr_rpcb_rmtcallargs, &call3),
                  ENCODE_WITH(xdr_rpcb_rmtcallres, &reply3),
                  "portmap.callit" FORWARDED "uaddr=\"::1.3.66\", port=834, result_bytes=16");
    expect_record(rpcbind4, RPCBPROC_INDIRECT, ENCODE_WITH(xdr_rpcb_rmtcallargs, &call3),
                  ENCODE_WITH(xdr_rpcb_rmtcallres, &reply3),
                  "portmap.indirect" FORWARDED "uaddr=\"::1.3.66\", port=834, result_bytes=16");
}

#define NO_CALLS "~calls=0, ~calls=0, ~calls=0, ~calls=0, "
#define CALLS(first) "~calls=" first ", " NO_CALLS NO_CALLS NO_CALLS

TEST(statistics)
{
    rpcbs_addrlist found = {100003, 3, 4, 5, "tcp", NULL};
    rpcbs_rmtcalllist forwarded = {100004, 2, 1, 6, 7, 8, "udp", NULL};
    rpcb_stat_byvers all = {
        {{20}, 1, 2, &found, NULL}, {.info = {30}}, {{40}, 0, 0, NULL, &forwarded}};

    expect_record(
        rpcbind4, RPCBPROC_GETSTAT, NOTHING, ENCODE_WITH(xdr_rpcb_stat_byvers, all),
        "portmap.getstat | {} | ok, ~stat_vers=2, " CALLS(
            "20") "~sets=1, ~unsets=2, "
                  "~program=100003, ~program_vers=3, ~successes=4, ~failures=5, ~netid=\"tcp\", "
                  "~stat_vers=3, " CALLS(
                      "30") "~sets=0, ~unsets=0, "
                            "~stat_vers=4, " CALLS(
                                "40") "~sets=0, ~unsets=0, ~program=100004, ~program_vers=2, "
                                      "~procedure=1, ~successes=6, ~failures=7, ~indirect=8, "
                                      "~netid=\"udp\"");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(version_2),
        cmocka_unit_test(mappings),
        cmocka_unit_test(only_an_ip_address_has_a_port),
        cmocka_unit_test(conversions_and_time),
        cmocka_unit_test(forwarded_calls_show_only_their_lengths),
        cmocka_unit_test(statistics),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
