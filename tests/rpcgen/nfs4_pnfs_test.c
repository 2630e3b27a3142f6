/* NFSv4: parallel NFS, with each type of layout. */
#include "tests/rpcgen/compound.h"

enum { FILES = 1, OBJECTS, BLOCK, FLEXFILES, SCSI };

#define EXTENT                                                       \
    "~extents=1, ~extent_offset=1, ~extent_count=2, ~extent_" DEVICE \
    ", ~extent_storage=3, ~extent_state=invalid"

static void expect_layout(u_int type, Encodable body, const char *expected)
{
    expect_on_file(
        OK(OP_LAYOUTGET, ENCODE(layoutget_args, FALSE, FILES, 2, 1, 2, 3, stateid, 4),
           ENCODE(layoutget_ok, TRUE, stateid2, ARRAY(layout4, {5, 6, 1, {type, NESTED(body)}}))),
        expected);
}

#define GET                                                                               \
    "layoutget | {" FILE_HEX                                                              \
    ", ~signal=0, layout_type=files, iomode=rw, offset=1, count=2, ~mincount=3, " STATEID \
    ", ~maxcount=4} | "
#define GOT GET "ok, ~return_on_close=1, " STATEID2 ", offset=5, count=6, iomode=read, layout_type="

TEST(layoutget)
{
    flex_server4 server = {device, 9, stateid, {1, &other}, "10", "11"};

    expect_layout(FILES, ENCODE(files_layout4, device, 65536 | 1, 7, 8, ARRAY(fh4, other, dir)),
                  GOT "files, " DEVICE ", ~stripe_unit=65536, layout_flags=dense, "
                      "~first_stripe=7, ~pattern_offset=8, ds_fh=" OTHER_HEX ", ds_fh=" DIR_HEX);
    expect_layout(FILES, ENCODE(files_layout4, device, 65536 | 2, 7, 8, ARRAY(fh4, other)),
                  GOT "files, " DEVICE ", ~stripe_unit=65536, ~layout_flags=commit_thru_mds, "
                      "~first_stripe=7, ~pattern_offset=8, ds_fh=" OTHER_HEX);
    expect_layout(
        FLEXFILES, ENCODE(flex_layout4, 4096, ARRAY(flex_mirror4, {{1, &server}}), 3, 10),
        GOT
        "flexfiles, ~stripe_unit=4096, ~mirrors=1, data_servers=1, " DEVICE
        ", ~efficiency=9, ~" STATEID_AS(
            "ds_stateid") ", ds_fh=" OTHER_HEX ", ~ds_owner=\"10\", ~ds_group=\"11\", "
                          "~layout_flags=no_layoutcommit+no_io_thru_mds, ~stats_interval=10000000");
    expect_layout(BLOCK, LIST(extents4, extent4, {device, 1, 2, 3, 2}), GOT "block, " EXTENT);
    expect_layout(SCSI, LIST(extents4, extent4, {device, 1, 2, 3, 2}), GOT "scsi, " EXTENT);
    expect_layout(OBJECTS, LONG(0), GOT "objects, ~body_bytes=8");
    expect_layout(77, WORD(0), GOT "77, ~body_bytes=4");
    expect_on_file((Op){OP_LAYOUTGET, ENCODE(layoutget_args, FALSE, FILES, 2, 1, 2, 3, stateid, 4),
                        10058, WORD(1)},
                   GET "layouttrylater, ~will_signal=1");
}

static void expect_device(u_int type, Encodable body, const char *expected)
{
    expect_alone(OK(OP_GETDEVICEINFO, ENCODE(getdeviceinfo_args, device, FILES, 9, WORDS(6)),
                    ENCODE(getdeviceinfo_ok, {type, NESTED(body)}, WORDS(4))),
                 expected);
}

#define ASK "getdeviceinfo | {" DEVICE ", layout_type=files, ~maxcount=9, ~notify=change+delete} | "
#define TOLD(keys) ASK "ok, layout_type=" keys ", ~notify=delete"

TEST(devices)
{
    expect_device(
        FILES,
        ENCODE(files_device4, WORDS(1, 0), ARRAY(multipath4, ARRAY(netaddr4, address, address))),
        TOLD("files, ~stripe_index=1, ~stripe_index=0, ~paths=2, " ADDRESS ", " ADDRESS));
    expect_device(
        FLEXFILES,
        ENCODE(flex_device4, ARRAY(netaddr4, address), ARRAY(flex_version4, {4, 1, 5, 6, TRUE})),
        TOLD("flexfiles, ~paths=1, " ADDRESS
             ", ~ds_version=4, ~ds_minor_version=1, ~maxread=5, ~maxwrite=6, ~tightly_coupled=1"));
    expect_device(BLOCK,
                  LIST(volumes4, volume4, {0, {.simple = ARRAY(signature4, {-512, OPAQUE("sig")})}},
                       {1, {.slice = {1, 2, 0}}}, {2, {.concat = WORDS(0, 1)}},
                       {3, {.stripe = {8, WORDS(2)}}}),
                  TOLD("block, ~volume=simple, ~signature_offset=-512, ~signature_bytes=3, "
                       "~volume=slice, ~slice_offset=1, ~slice_count=2, ~volume_member=0, "
                       "~volume=concat, ~volume_member=0, ~volume_member=1, ~volume=stripe, "
                       "~stripe_unit=8, ~volume_member=2"));
    expect_device(
        SCSI, LIST(volumes4, volume4, {4, {.base = {1, 3, OPAQUE("\x60\x01"), 99}}}),
        TOLD("scsi, ~volume=base, ~code_set=1, ~designator_type=3, ~designator=\"6001\""));
    expect_alone((Op){OP_GETDEVICEINFO, ENCODE(getdeviceinfo_args, device, FILES, 9, WORDS(6)),
                      10005, WORD(300)},
                 ASK "toosmall, mincount=300");
    expect_on_file(OK(OP_GETDEVICELIST, ENCODE(getdevicelist_args, BLOCK, 1, 2, verifier),
                      ENCODE(getdevicelist_ok, 3, verifier, ARRAY(id4, device), TRUE)),
                   "getdevicelist | {" FILE_HEX
                   ", layout_type=block, ~max_devices=1, cookie=2, ~cookie_verifier=" VERIFIER
                   "} | ok, cookie=3, ~cookie_verifier=" VERIFIER ", " DEVICE ", eof=1");
}

TEST(layoutcommit)
{
    expect_on_file(
        OK(OP_LAYOUTCOMMIT,
           ENCODE(layoutcommit_args, 1, 2, TRUE, stateid, {TRUE, {3}}, {TRUE, {{4, 5000}}},
                  {SCSI, NESTED(LIST(scsi_ranges4, hole4, {6, 7}))}),
           ENCODE(maybe_long4, TRUE, {8})),
        "layoutcommit | {" FILE_HEX ", offset=1, count=2, reclaim=1, " STATEID
        ", last_offset=3, mtime=4.000005, layout_type=scsi, ~extents=1, ~extent_offset=6, "
        "~extent_count=7} | ok, size=8");
    expect_on_file(OK(OP_LAYOUTCOMMIT,
                      ENCODE(layoutcommit_args, 1, 2, FALSE, stateid, {0}, {0},
                             {BLOCK, NESTED(LIST(extents4, extent4, {device, 1, 2, 3, 2}))}),
                      ENCODE(maybe_long4, 0)),
                   "layoutcommit | {" FILE_HEX ", offset=1, count=2, " STATEID
                   ", layout_type=block, " EXTENT "} | ok");
}

#define LATENCY(io)                                                                            \
    "~io=" io ", ~ops_requested=1, ~bytes_requested=2, ~ops_completed=3, ~bytes_completed=4, " \
    "~bytes_not_delivered=5, ~busy_time=6000000, ~completion_time=7"
#define UPDATE(m)                                                          \
    m "netid=\"tcp\", " m "uaddr=\"192.0.2.7.8.1\", " m "ds_fh=" OTHER_HEX \
      ", " LATENCY("read") ", " LATENCY("write") ", ~duration=8000000, ~local=0"
#define TRAFFIC(m)                                                                    \
    m "offset=1, " m "count=2, " m STATEID ", " m "read_ops=3, " m "read_bytes=4, " m \
      "write_ops=5, " m "write_bytes=6, " m DEVICE
#define ERRORS(m)                                                                        \
    m "offset=1, " m "count=2, " m STATEID ", " m DEVICE ", " m "device_status=nxio, " m \
      "device_opcode=38"

TEST(reports_and_returns)
{
    flex_latency4 latency = {1, 2, 3, 4, 5, {6, 0}, {0, 7000}};
    flex_stats4 stats = {{1, 2, stateid, {3, 4}, {5, 6}, device},
                         {address, other, latency, latency, {8, 0}, FALSE}};
    layouterror_args errors = {1, 2, stateid, ARRAY(device_error4, {device, 6, OP_WRITE})};

    expect_on_file(OK(OP_LAYOUTERROR, VALUE(layouterror_args, errors), NOTHING),
                   "layouterror | {" FILE_HEX ", " ERRORS("") "} | ok");
    expect_on_file(OK(OP_LAYOUTSTATS,
                      ENCODE(layoutstats_args, stats.traffic,
                             {FLEXFILES, NESTED(VALUE(flex_update4, stats.update))}),
                      NOTHING),
                   "layoutstats | {" FILE_HEX
                   ", " TRAFFIC("") ", layout_type=flexfiles, " UPDATE("") "} | ok");
    expect_on_file(
        OK(OP_LAYOUTRETURN,
           ENCODE(layoutreturn_args, FALSE, FLEXFILES, 3,
                  {1, {{8, 9, stateid2, NESTED(ENCODE(flex_return4, {1, &errors}, {1, &stats}))}}}),
           ENCODE(maybe_stateid4, TRUE, {stateid})),
        "layoutreturn | {" FILE_HEX
        ", layout_type=flexfiles, iomode=any, scope=file, offset=8, count=9, " STATEID2
        ", ~error_reports=1, " ERRORS("~") ", ~stats_reports=1, " TRAFFIC("~") ", " UPDATE(
            "~") "} | ok, " STATEID);
    expect_on_file(OK(OP_LAYOUTRETURN, ENCODE(layoutreturn_args, TRUE, FILES, 1, {.scope = 3}),
                      ENCODE(maybe_stateid4, 0)),
                   "layoutreturn | {" FILE_HEX
                   ", reclaim=1, layout_type=files, iomode=read, scope=all} | ok");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(layoutget),
        cmocka_unit_test(devices),
        cmocka_unit_test(layoutcommit),
        cmocka_unit_test(reports_and_returns),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
