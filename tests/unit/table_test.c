#include "common/table.h"

#include "common/queue.h"
#include "tests/unit/unit.h"

enum { ENTRIES = 3000, KEYS = ENTRIES / 3 };

TEST(entries_of_one_hash_stay_newest_first_as_the_table_grows)
{
    static TableLink links[ENTRIES];
    Table table = {0};

    assert_null(table_first(&table, 0));
    for (size_t at = 0; at < ENTRIES; at++)
        table_insert(&table, &links[at], at % KEYS * 64);
    for (size_t key = 0; key < KEYS; key++) {
        TableLink *link = table_first(&table, key * 64);

        table_remove(&table, &links[KEYS + key]);
        assert_ptr_equal(link, &links[2 * KEYS + key]);
        assert_ptr_equal(table_next(link), &links[key]);
        assert_null(table_next(&links[key]));
    }
    assert_int_equal(table.count, 2 * KEYS);
    table_free(&table);
}

TEST(a_queue_keeps_the_order_of_use)
{
    QueueLink links[3];
    Queue queue = {0};

    for (size_t at = 0; at < COUNT_OF(links); at++)
        queue_append(&queue, &links[at]);
    queue_renew(&queue, &links[0]);
    queue_remove(&queue, &links[2]);
    assert_ptr_equal(queue.oldest, &links[1]);
    assert_ptr_equal(links[1].newer, &links[0]);
    queue_remove(&queue, &links[0]);
    queue_remove(&queue, &links[1]);
    assert_true(!queue.oldest && !queue.newest);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(entries_of_one_hash_stay_newest_first_as_the_table_grows),
        cmocka_unit_test(a_queue_keeps_the_order_of_use),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
