#include <stdlib.h>

#include "common/record.h"
#include "tests/unit/unit.h"

#define assert_slice(slice, text) assert_true(slice_is(slice, text))

TEST(a_separator_is_found_at_every_place_of_every_length)
{
    for (size_t length = 1; length <= 200; length++) {
        /* On the heap and unterminated, so that a sanitizer sees any read beyond it. */
        char *text = allocate(length);

        for (size_t place = 0; place < length; place++) {
            Slice parts[3];

            memset(text, 'x', length);
            text[place] = ',';
            assert_int_equal(split_at((Slice){text, length}, ',', parts, 3), 2);
            assert_int_equal(parts[0].length, place);
            assert_int_equal(parts[1].length, length - place - 1);
        }
        free(text);
    }
}

TEST(the_last_part_holds_the_rest)
{
    Slice parts[3];

    assert_int_equal(split_at(slice_of(" a ,\tb,c, d , e "), ',', parts, 3), 3);
    assert_slice(parts[0], "a");
    assert_slice(parts[1], "b");
    assert_slice(parts[2], "c, d , e");
}

TEST(blank_parts_are_empty)
{
    Slice parts[5];

    assert_int_equal(split_at(slice_of(", ,  ,"), ',', parts, 5), 4);
    for (size_t at = 0; at < 4; at++)
        assert_int_equal(parts[at].length, 0);
}

TEST(a_record_has_seven_fields_and_braces)
{
    Slice fields[RECORD_FIELDS];

    assert_true(record_split(slice_of("1|2  |\ts| c.1 |read|{ \"a\", 0 }|ok"), fields));
    assert_slice(fields[FIELD_SERVER], "s");
    assert_slice(fields[FIELD_ARGUMENTS], "\"a\", 0");
    assert_false(record_split(slice_of("1 | 2 | s | c.1 | read | {}"), fields));
    assert_false(record_split(slice_of("1 | 2 | s | c.1 | read | {} | ok | more"), fields));
    assert_false(record_split(slice_of("1 | 2 | s | c.1 | read | { | ok"), fields));
}

TEST(an_equals_sign_in_quotes_makes_no_key)
{
    Slice rest = slice_of("\"size=1\", name=\"a=b\",7");
    Item item;

    assert_true(list_next(&rest, &item));
    assert_slice(item.key, "");
    assert_slice(item.value, "\"size=1\"");
    assert_true(list_next(&rest, &item));
    assert_slice(item.key, "name");
    assert_slice(item.value, "\"a=b\"");
    assert_true(list_next(&rest, &item));
    assert_slice(item.value, "7");
    assert_false(list_next(&rest, &item));
}

TEST(a_key_is_matched_whole_in_lists_of_any_length)
{
    for (size_t padding = 0; padding < 2 * LIST_PARTS; padding++) {
        char text[2048] = "ok, pre_size=1, sizes=2", *at = text + strlen(text);
        uint64_t size = 0;
        List list;

        for (size_t count = 0; count < padding; count++)
            at = stpcpy(at, ", entry=\"e\"");
        stpcpy(at, ", size=3, eof=1");
        list_index(&list, slice_of(text));
        assert_true(list_number(&list, "size", &size));
        assert_int_equal(size, 3);
        assert_true(list_flag(&list, "eof"));
        assert_null(list_value(&list, "siz").bytes);
    }
}

TEST(numbers_are_whole_and_within_64_bits)
{
    static const char *const bad[] = {
        "", "?", "-1", "+1", "1.0", "1 2", "0x1", "1234567:", "18446744073709551616"};
    uint64_t number = 7;
    uint32_t mode;

    for (size_t at = 0; at < COUNT_OF(bad); at++)
        assert_false(parse_number(slice_of(bad[at]), &number));
    assert_int_equal(number, 7);
    assert_true(parse_number(slice_of("18446744073709551615"), &number));
    assert_true(number == UINT64_MAX);
    assert_true(parse_octal(slice_of("4755"), &mode));
    assert_int_equal(mode, 04755);
    assert_false(parse_octal(slice_of("8"), &mode));
}

TEST(times_take_any_number_of_digits)
{
    static const struct {
        const char *text;
        Micros time;
    } good[] = {{"1797729801.844001", 1797729801844001},
                {"690529992.167140", 690529992167140},
                {"1.5", 1500000},
                {"12", 12000000},
                {"-0.000001", -1},
                {"1.123456789", 1123456}};
    static const char *const bad[] = {"",
                                      ".",
                                      "1.",
                                      "1,5",
                                      "1.2.3",
                                      "now",
                                      "179772980a.844001",
                                      "1797729801.84400:",
                                      "9999999999999.0"};
    Micros time;

    for (size_t at = 0; at < COUNT_OF(good); at++) {
        assert_true(parse_time(slice_of(good[at].text), &time));
        assert_true(time == good[at].time);
    }
    for (size_t at = 0; at < COUNT_OF(bad); at++)
        assert_false(parse_time(slice_of(bad[at]), &time));
}

TEST(only_whole_escapes_are_undone)
{
    char bytes[32];

    assert_slice(((Slice){bytes, unescape(slice_of("a\\x7cb\\xFF\\xg0\\x2"), bytes)}),
                 "a|b\xff\\xg0\\x2");
    assert_slice(((Slice){bytes, unescape(slice_of("\\x5cx41"), bytes)}), "\\x41");
}

TEST(a_flag_is_a_whole_word)
{
    assert_true(flags_have(slice_of("read+lookup+modify"), "read"));
    assert_true(flags_have(slice_of("read+lookup+modify"), "modify"));
    assert_false(flags_have(slice_of("read+lookup"), "look"));
    assert_false(flags_have((Slice){0}, "read"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_separator_is_found_at_every_place_of_every_length),
        cmocka_unit_test(the_last_part_holds_the_rest),
        cmocka_unit_test(blank_parts_are_empty),
        cmocka_unit_test(a_record_has_seven_fields_and_braces),
        cmocka_unit_test(an_equals_sign_in_quotes_makes_no_key),
        cmocka_unit_test(a_key_is_matched_whole_in_lists_of_any_length),
        cmocka_unit_test(numbers_are_whole_and_within_64_bits),
        cmocka_unit_test(times_take_any_number_of_digits),
        cmocka_unit_test(only_whole_escapes_are_undone),
        cmocka_unit_test(a_flag_is_a_whole_word),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
