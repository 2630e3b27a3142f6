#include "common/json.h"
#include "tests/unit/unit.h"

static void expect(Json *json, const char *text)
{
    assert_int_equal(json->length, strlen(text));
    assert_memory_equal(json->bytes, text, json->length);
    json_free(json);
}

TEST(commas_go_between_values_only)
{
    Json json = {0};

    json_begin_object(&json, NULL);
    json_time(&json, "time", -1500000);
    json_begin_array(&json, "list");
    json_number(&json, NULL, UINT64_MAX);
    json_text(&json, NULL, slice_of("{"));
    json_begin_object(&json, NULL);
    json_end_object(&json);
    json_null(&json, NULL);
    json_end_array(&json);
    json_key(&json, slice_of("a\"b"));
    json_bool(&json, NULL, true);
    json_end_line(&json);
    json_begin_object(&json, NULL);
    json_signed(&json, "n", -3);
    json_end_line(&json);
    expect(&json, "{\"time\":-1.500000,\"list\":[18446744073709551615,\"{\",{},null],"
                  "\"a\\\"b\":true}\n{\"n\":-3}\n");
}

TEST(control_characters_are_escaped_and_other_utf8_is_not)
{
    Json json = {0};

    json_text(&json, NULL, (Slice){"\0\n\x7f\xc2\x9b\xc3\xa9", 7});
    expect(&json, "\"\\u0000\\u000a\\u007f\\u009b\xc3\xa9\"");
}

TEST(a_bad_byte_differs_from_text_that_looks_like_its_escape)
{
    Json json = {0};

    json_text(&json, NULL, slice_of("\xff \\xff \xed\xa0\x80 \xc2"));
    expect(&json, "\"\\\\xff \\\\x5cxff \\\\xed\\\\xa0\\\\x80 \\\\xc2\"");
}

TEST(a_records_escapes_are_undone_where_json_can_hold_the_character)
{
    Json json = {0};

    json_escaped(&json, NULL, slice_of("a\\x7cb\\x2c\\x22\\x5c\\xff"));
    expect(&json, "\"a|b,\\\"\\\\x5c\\\\xff\"");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(commas_go_between_values_only),
        cmocka_unit_test(control_characters_are_escaped_and_other_utf8_is_not),
        cmocka_unit_test(a_bad_byte_differs_from_text_that_looks_like_its_escape),
        cmocka_unit_test(a_records_escapes_are_undone_where_json_can_hold_the_character),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
