#include <stdlib.h>

#include "nfstrace/order.h"
#include "tests/unit/unit.h"

/* Each line is one letter. */
static void note(void *seen, Slice line)
{
    strncat(seen, line.bytes, 1);
}

static void add(Order *order, Micros time, char letter)
{
    order_add(order, time, (Slice){(char[]){letter, '\n'}, 2});
}

TEST(lines_wait_for_the_horizon_and_ties_keep_their_order)
{
    char seen[16] = "";
    Order *order = order_create(1 << 20, note, seen);

    add(order, 30, 'f');
    add(order, 20, 'b');
    add(order, 20, 'c');
    add(order, 25, 'e');
    add(order, 10, 'a');
    add(order, 20, 'd');
    order_release(order, 25);
    assert_string_equal(seen, "abcd");
    order_release(order, 31);
    assert_string_equal(seen, "abcdef");
    assert_int_equal(order_misplaced(order), 0);
    order_destroy(order);
}

TEST(over_the_budget_the_earliest_goes_and_a_latecomer_is_counted)
{
    char seen[16] = "";
    Order *order = order_create(150, note, seen); /* two lines */

    add(order, 3, 'c');
    add(order, 2, 'b');
    assert_string_equal(seen, "");
    add(order, 4, 'd');
    add(order, 1, 'a');
    assert_string_equal(seen, "ba");
    assert_int_equal(order_misplaced(order), 1);
    order_destroy(order);
}

TEST(held_lines_survive_an_archive)
{
    char seen[16] = "";
    Order *before = order_create(1 << 20, note, seen), *after = order_create(1 << 20, note, seen);
    FILE *file = tmpfile();
    Archive *archive = archive_writer(file);

    add(before, 2, 'b');
    add(before, 2, 'c');
    add(before, 1, 'a');
    order_save(before, archive);
    assert_true(archive_close(archive));
    rewind(file);
    archive = archive_reader(file);
    order_load(after, archive);
    assert_true(archive_close(archive));
    add(after, 2, 'd');
    order_release(after, 3);
    assert_string_equal(seen, "abcd");
    order_destroy(before);
    order_destroy(after);
    fclose(file);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lines_wait_for_the_horizon_and_ties_keep_their_order),
        cmocka_unit_test(over_the_budget_the_earliest_goes_and_a_latecomer_is_counted),
        cmocka_unit_test(held_lines_survive_an_archive),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
