#include <ctype.h>

#include "nfstrace/state/history.h"
#include "tests/unit/unit.h"

/*
 * In a script, a letter is a record, whose time is its place in the alphabet: a and A differ, but
 * are of one instant. A space begins another input, a full stop ends a run, and an exclamation
 * mark ends one early. The verdicts are n for new, r for repeated and D for divergent.
 */
static History *next_run(History *history)
{
    FILE *file = tmpfile();
    Archive *archive = archive_writer(file);

    history_save(history, archive);
    assert_true(archive_close(archive));
    history_destroy(history);
    rewind(file);
    history = history_create(false);
    archive = archive_reader(file);
    history_load(history, archive);
    assert_true(archive_close(archive));
    fclose(file);
    return history;
}

static void check(const char *script, const char *expected)
{
    History *history = history_create(false);
    char verdicts[64] = "";

    for (size_t at = 0; script[at]; at++) {
        verdicts[at] = script[at];
        if (script[at] == ' ')
            history_begin_input(history, 0);
        if (script[at] == '.')
            history_end_input(history);
        if (script[at] == '.' || script[at] == '!')
            history = next_run(history);
        if (isalpha(script[at]))
            verdicts[at] =
                "nrDO"[history_judge(history, (Slice){script + at, 1}, tolower(script[at]))];
    }
    assert_string_equal(verdicts, expected);
    history_destroy(history);
}

TEST(input_that_comes_again_is_passed_over)
{
    check("abc.abc.def", "nnn.rrr.nnn");
    check("ab cd.cd ab ef", "nn nn.rr rr nn");
}

TEST(a_run_goes_on_where_a_crash_or_a_shorter_file_left_off)
{
    check("a!abc!abcde.abcdef", "n!rnn!rrrnn.rrrrrn");
    check("ab!xy.abc", "nn!nn.rrn");
}

TEST(input_may_be_grouped_differently)
{
    check("ab.cd.abcdef.cdef", "nn.nn.rrrrnn.rrrr");
    check("abcd!ab cd ef", "nnnn!rr rr nn");
    check("abcd.ab xy", "nnnn.rr nn");
}

TEST(equal_records_on_both_sides_of_a_cut_all_count)
{
    check("a.a.aA.ab.b", "n.n.nn.nn.n");
    check("a a", "n n");
    check("z.a.a", "n.n.n");
    check("a.bc.a bc", "n.nn.r rr");
}

TEST(input_that_differs_after_its_start_is_noticed)
{
    check("abc.aBc", "nnn.rrD");
    check("abcd.az", "nnnn.rD");
}

TEST(a_file_of_one_instant_is_known_by_its_identity)
{
    History *history = history_create(false);

    history_begin_input(history, 7);
    assert_int_equal(history_judge(history, slice_of("a"), 1), RECORD_NEW);
    history_begin_input(history, 7);
    assert_int_equal(history_judge(history, slice_of("a"), 1), RECORD_REPEATED);
    history_begin_input(history, 8);
    assert_int_equal(history_judge(history, slice_of("a"), 1), RECORD_NEW);
    history_destroy(history);
}

TEST(a_last_record_that_was_cut_short_may_come_whole)
{
    History *history = history_create(false);

    history_judge(history, slice_of("first"), 1);
    history_judge(history, slice_of("sec"), 2);
    history_begin_input(history, 0);
    assert_int_equal(history_judge(history, slice_of("first"), 1), RECORD_REPEATED);
    assert_int_equal(history_judge(history, slice_of("second"), 2), RECORD_REPEATED);
    assert_int_equal(history_judge(history, slice_of("third"), 3), RECORD_NEW);
    history_destroy(history);
}

TEST(input_from_before_the_cap_is_refused_and_not_doubled)
{
    History *history = history_create(true);

    for (Micros time = 0; time <= HISTORY_STRETCHES_MAX; time++) {
        history_begin_input(history, 0);
        history_judge(history, slice_of("a"), time);
    }
    assert_int_equal(history_forgotten(history), HISTORY_STRETCHES_MAX / 10);
    history = next_run(history);
    assert_int_equal(history_judge(history, slice_of("a"), 5), RECORD_TOO_OLD);
    assert_int_equal(history_judge(history, slice_of("a"), HISTORY_STRETCHES_MAX / 2),
                     RECORD_REPEATED);
    history_destroy(history);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(input_that_comes_again_is_passed_over),
        cmocka_unit_test(a_run_goes_on_where_a_crash_or_a_shorter_file_left_off),
        cmocka_unit_test(input_may_be_grouped_differently),
        cmocka_unit_test(equal_records_on_both_sides_of_a_cut_all_count),
        cmocka_unit_test(input_that_differs_after_its_start_is_noticed),
        cmocka_unit_test(a_file_of_one_instant_is_known_by_its_identity),
        cmocka_unit_test(a_last_record_that_was_cut_short_may_come_whole),
        cmocka_unit_test(input_from_before_the_cap_is_refused_and_not_doubled),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
