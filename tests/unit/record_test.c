#include <stdio.h>
#include <stdlib.h>

#include "common/record.h"
#include "tests/unit/unit.h"

#define assert_slice(slice, text) assert_true(slice_is(slice, text))

static void assert_same_list(const List *found, Slice text)
{
    List expected;

    list_index(&expected, text);
    assert_true(slice_equal(found->text, text));
    assert_int_equal(found->count, expected.count);
    for (size_t at = 0; at < expected.count; at++)
        assert_true(slice_equal(found->parts[at], expected.parts[at]));
}

/* The line is copied to the heap, unterminated, so that a sanitizer sees any read beyond it. */
static bool check_index(const char *text, size_t length)
{
    char *copy = memcpy(allocate(length), text, length);
    Slice found[RECORD_FIELDS], expected[RECORD_FIELDS];
    List arguments, reply;
    bool is_record = record_split((Slice){copy, length}, expected);

    assert_int_equal(record_index((Slice){copy, length}, found, &arguments, &reply), is_record);
    for (size_t field = 0; is_record && field < RECORD_FIELDS; field++)
        assert_true(slice_equal(found[field], expected[field]));
    if (is_record) {
        assert_same_list(&arguments, expected[FIELD_ARGUMENTS]);
        assert_same_list(&reply, expected[FIELD_REPLY]);
    }
    free(copy);
    return is_record;
}

TEST(the_quick_index_agrees_with_the_general_one_at_every_alignment_and_after_any_slip)
{
    static const char slips[] = " \t,|{}x";

    for (int width = 1; width <= 130; width++) {
        char line[256];
        size_t length = (size_t)snprintf(line, sizeof line,
                                         "%0*d | 2 | s | c.1 | x | {a, \"b c\", d} | ok, 1, k=%0*d",
                                         width, 1, width % 7 * 10 + 1, 2);

        assert_true(check_index(line, length));
        for (size_t at = 0; at < length; at++) {
            char kept = line[at];

            for (const char *slip = slips; *slip; slip++) {
                line[at] = *slip;
                check_index(line, length);
            }
            line[at] = kept;
            check_index(line, at);
        }
    }
}

TEST(the_quick_index_agrees_on_lists_of_any_length)
{
    char line[2048] = "1797729801.844001 | 100 | 192.0.2.1 | 192.0.2.2.0 | x | {a} | ok";

    for (char *end = line + strlen(line); end < line + 1500; end = stpcpy(end, ", 1"))
        assert_true(check_index(line, (size_t)(end - line)));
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
        char text[2048] = "ok, pre_size=1, sizes=2, \"a size=4\"", *at = text + strlen(text);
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
        cmocka_unit_test(
            the_quick_index_agrees_with_the_general_one_at_every_alignment_and_after_any_slip),
        cmocka_unit_test(the_quick_index_agrees_on_lists_of_any_length),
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
