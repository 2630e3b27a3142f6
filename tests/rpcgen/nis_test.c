/* NIS, encoded from the system's yp.x and yppasswd.x. */
#include "tests/rpcgen/harness.h"

#include "yp.h"
#include "yppasswd.h"

static const Service yp = {YPPROG, YPVERS, 0}, ypbind = {YPBINDPROG, YPBINDVERS, 0};

#define DOMAIN ENCODE(domainname, "lab")
#define MAP ENCODE(ypreq_nokey, "lab", "passwd.byname")
#define KEY ENCODE(ypreq_key, "lab", "passwd.byname", OPAQUE("root"))
#define MAP_TEXT "domain=\"lab\", map=\"passwd.byname\""
#define YES ENCODE_WITH(xdr_bool, &(bool_t){TRUE})

TEST(values_show_only_their_lengths)
{
    Encodable pair =
        ENCODE(ypresp_key_val, .stat = YP_TRUE, .val = OPAQUE(SECRET), .key = OPAQUE("bin"));

    expect_record(yp, YPPROC_MATCH, KEY, ENCODE(ypresp_val, YP_TRUE, OPAQUE(SECRET)),
                  "yp.match | {" MAP_TEXT ", key=\"root\"} | ok, value_bytes=10");
    expect_record(yp, YPPROC_MATCH, KEY, ENCODE(ypresp_val, .stat = YP_NOKEY),
                  "yp.match | {" MAP_TEXT ", key=\"root\"} | nokey");
    expect_record(yp, YPPROC_FIRST, MAP, pair,
                  "yp.first | {" MAP_TEXT "} | ok, value_bytes=10, key=\"bin\"");
    expect_record(yp, YPPROC_NEXT, KEY, pair,
                  "yp.next | {" MAP_TEXT ", key=\"root\"} | ok, value_bytes=10, key=\"bin\"");
    expect_record(yp, YPPROC_NEXT, KEY, ENCODE(ypresp_key_val, .stat = YP_NOMORE),
                  "yp.next | {" MAP_TEXT ", key=\"root\"} | nomore");
}

static bool_t xdr_whole_map(XDR *stream, ypresp_all *pairs)
{
    while (xdr_ypresp_all(stream, pairs))
        if (!pairs++->more)
            return TRUE;
    return FALSE;
}

TEST(a_whole_map)
{
    ypresp_all pairs[] = {{TRUE, {{.stat = YP_TRUE, .val = OPAQUE(SECRET), .key = OPAQUE("a")}}},
                          {TRUE, {{.stat = YP_TRUE, .val = OPAQUE(SECRET), .key = OPAQUE("b")}}},
                          {TRUE, {{.stat = YP_NOMORE}}},
                          {.more = FALSE}};

    expect_record(yp, YPPROC_ALL, MAP, ENCODE_WITH(xdr_whole_map, pairs),
                  "yp.all | {" MAP_TEXT "} | ok, ~value_bytes=10, ~key=\"a\", ~value_bytes=10, "
                  "~key=\"b\", entries=2");
    expect_record(yp, YPPROC_ALL, MAP, ENCODE_WITH(xdr_whole_map, pairs + 3),
                  "yp.all | {" MAP_TEXT "} | ok, entries=0");
    pairs[2].ypresp_all_u.val.stat = YP_NOMAP;
    expect_record(yp, YPPROC_ALL, MAP, ENCODE_WITH(xdr_whole_map, pairs + 2),
                  "yp.all | {" MAP_TEXT "} | nomap, entries=0");
}

TEST(domains_and_maps)
{
    ypmaplist second = {"hosts", NULL}, first = {"group", &second};

    expect_record(yp, YPPROC_NULL, NOTHING, NOTHING, "yp.null | {} | ok");
    expect_record(yp, YPPROC_CLEAR, NOTHING, NOTHING, "yp.clear | {} | ok");
    expect_record(yp, YPPROC_DOMAIN, DOMAIN, YES, "yp.domain | {domain=\"lab\"} | ok, served=1");
    expect_record(yp, YPPROC_DOMAIN_NONACK, DOMAIN, YES,
                  "yp.domain_nonack | {domain=\"lab\"} | ok, served=1");
    expect_record(yp, YPPROC_MASTER, MAP, ENCODE(ypresp_master, YP_TRUE, "boss"),
                  "yp.master | {" MAP_TEXT "} | ok, host=\"boss\"");
    expect_record(yp, YPPROC_ORDER, MAP, ENCODE(ypresp_order, YP_TRUE, 99),
                  "yp.order | {" MAP_TEXT "} | ok, order=99");
    expect_record(yp, YPPROC_MAPLIST, DOMAIN, ENCODE(ypresp_maplist, YP_TRUE, &first),
                  "yp.maplist | {domain=\"lab\"} | ok, map=\"group\", map=\"hosts\", entries=2");
}

TEST(transfers_with_and_without_results)
{
    Encodable request = ENCODE(ypreq_xfr, {"lab", "passwd.byname", 99, "boss"}, 1, 2, 3);

#define XFR \
    "yp.xfr | {" MAP_TEXT ", order=99, host=\"boss\", ~transfer_id=1, ~program=2, ~port=3} | "
    expect_record(yp, YPPROC_XFR, request, NOTHING, XFR "ok");
    expect_text(yp, YPPROC_XFR, request, ENCODE(ypresp_xfr, 1, YPXFR_REFUSED),
                XFR "refused, ~transfer_id=1");
}

TEST(binding)
{
    ypbind_binding server = {"\xc0\0\2\1", "\3\x42"};

    expect_record(ypbind, YPBINDPROC_NULL, NOTHING, NOTHING, "ypbind.null | {} | ok");
    expect_record(ypbind, YPBINDPROC_DOMAIN, DOMAIN,
                  ENCODE(ypbind_resp, YPBIND_SUCC_VAL, {.ypbind_bindinfo = server}),
                  "ypbind.domain | {domain=\"lab\"} | ok, host=\"192.0.2.1\", port=834");
    expect_record(ypbind, YPBINDPROC_DOMAIN, DOMAIN,
                  ENCODE(ypbind_resp, YPBIND_FAIL_VAL, {YPBIND_ERR_NOSERV}),
                  "ypbind.domain | {domain=\"lab\"} | noserv");
    expect_record(
        ypbind, YPBINDPROC_SETDOM, ENCODE(ypbind_setdom, "lab", server, 2), NOTHING,
        "ypbind.setdom | {domain=\"lab\", host=\"192.0.2.1\", port=834, ~program_vers=2} | ok");
}

TEST(a_change_of_password_shows_only_whose_it_is)
{
    Service yppasswdd = {YPPASSWDPROG, YPPASSWDVERS, 0};
    Encodable change = ENCODE(yppasswd, SECRET, {"bin", SECRET, 1, 2, SECRET, SECRET, SECRET});

    expect_record(yppasswdd, 0, NOTHING, NOTHING, "yppasswd.null | {} | ok");
    expect_record(yppasswdd, YPPASSWDPROC_UPDATE, change, ENCODE(int, 0),
                  "yppasswd.update | {key=\"bin\"} | ok");
    expect_record(yppasswdd, YPPASSWDPROC_UPDATE, change, ENCODE(int, 1),
                  "yppasswd.update | {key=\"bin\"} | error_1");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(values_show_only_their_lengths),
        cmocka_unit_test(a_whole_map),
        cmocka_unit_test(domains_and_maps),
        cmocka_unit_test(transfers_with_and_without_results),
        cmocka_unit_test(binding),
        cmocka_unit_test(a_change_of_password_shows_only_whose_it_is),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
