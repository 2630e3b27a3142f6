#include <stdlib.h>

#include "common/output/template.h"
#include "tests/unit/unit.h"

/* 2001-09-09 01:46:40 UTC, day 252 of its year. */
enum { BILLENNIUM = 1000000000 };

static void check(const char *text, uint64_t repeat, const char *directory, const char *expected)
{
    Template template;
    char name[PATH_MAX];

    assert_null(template_fault(text));
    template_parse(&template, text);
    template_expand(&template, 42, BILLENNIUM, repeat, name);
    assert_string_equal(template.directory, directory);
    assert_string_equal(name, expected);
}

TEST(numbers_have_six_digits_unless_told)
{
    check("trace-%n", 0, "./", "trace-000042");
    check("/a/b/%3n.txt", 0, "/a/b/", "042.txt");
    check("/5%%/%n", 0, "/5%/", "000042");
    check("100%%-%1n.gz", 0, "./", "100%-42");
}

TEST(d_is_the_number_unless_there_is_a_date)
{
    check("out.%d", 0, "./", "out.42");
    check("out.%04d", 0, "./", "out.0042");
    check("out.%m%d.%n", 0, "./", "out.0909.000042");
}

TEST(times_are_utc_in_every_zone)
{
    setenv("TZ", "WEST8", 1);
    check("a/%Y/%j/%F_%H%M%S.%y.%s", 0, "a/", "2001/252/2001-09-09_014640.01.1000000000");
}

TEST(a_repeat_goes_before_the_extension)
{
    check("trace.txt", 2, "./", "trace_000002.txt");
    check("trace.%Y.%m", 2, "./", "trace.2001.09_000002");
    check("%Y.d/.trace", 2, "./", "2001.d/.trace_000002");
}

TEST(faulty_templates_are_refused)
{
    static const char *const faulty[] = {"",    "dir/", "dir/..", "a/.gz", "%",
                                         "a%5", "%q",   "%4Y",    "%21n",  "%Y%2d"};
    char lengthy[300] = "";

    for (size_t at = 0; at < COUNT_OF(faulty); at++)
        assert_non_null(template_fault(faulty[at]));
    memset(lengthy, 'x', sizeof lengthy - 1);
    assert_non_null(template_fault(lengthy));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_have_six_digits_unless_told),
        cmocka_unit_test(d_is_the_number_unless_there_is_a_date),
        cmocka_unit_test(times_are_utc_in_every_zone),
        cmocka_unit_test(a_repeat_goes_before_the_extension),
        cmocka_unit_test(faulty_templates_are_refused),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
