#include "nfstrace/infer/ranges.h"
#include "tests/unit/unit.h"

static void expect(const Ranges *ranges, Ranges wanted)
{
    assert_memory_equal(ranges, &wanted, sizeof wanted);
}

TEST(ranges_that_touch_become_one)
{
    Ranges ranges = {0};

    ranges_add(&ranges, range_at(5, 0));
    assert_true(ranges_empty(&ranges));
    ranges_add(&ranges, range_at(20, 10));
    ranges_add(&ranges, range_at(0, 10));
    expect(&ranges, (Ranges){{{0, 10}, {20, 30}}});
    assert_true(ranges_cover(&ranges, range_at(20, 10)));
    assert_false(ranges_cover(&ranges, range_at(5, 20)));
    ranges_add(&ranges, range_at(10, 10));
    expect(&ranges, (Ranges){{{0, 30}}});
}

TEST(one_too_many_closes_the_smallest_gap)
{
    Ranges ranges = {{{0, 10}, {50, 60}, {100, 110}}};

    ranges_add(&ranges, range_at(65, 5));
    expect(&ranges, (Ranges){{{0, 10}, {50, 70}, {100, 110}}});
    ranges_add(&ranges, range_at(UINT64_MAX - 1, 100));
    expect(&ranges, (Ranges){{{0, 10}, {50, 110}, {UINT64_MAX - 1, UINT64_MAX}}});
}

TEST(truncation_keeps_what_lies_below)
{
    Ranges ranges = {{{0, 10}, {50, 60}, {100, 110}}};

    ranges_truncate(&ranges, 55);
    expect(&ranges, (Ranges){{{0, 10}, {50, 55}}});
    ranges_truncate(&ranges, 0);
    assert_true(ranges_empty(&ranges));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ranges_that_touch_become_one),
        cmocka_unit_test(one_too_many_closes_the_smallest_gap),
        cmocka_unit_test(truncation_keeps_what_lies_below),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
