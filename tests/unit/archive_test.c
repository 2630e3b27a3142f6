#include <stdlib.h>

#include "common/archive.h"
#include "tests/unit/unit.h"

typedef struct {
    char *bytes;
    size_t length;
    FILE *file;
} Memory;

static Archive *start_writing(Memory *memory)
{
    memory->file = open_memstream(&memory->bytes, &memory->length);
    return archive_writer(memory->file);
}

static Archive *start_reading(Memory *memory, size_t length)
{
    fclose(memory->file);
    memory->file = fmemopen(memory->bytes, LESSER(length, memory->length), "r");
    return archive_reader(memory->file);
}

static Archive *turn_round(Memory *memory, Archive *writer)
{
    assert_true(archive_close(writer));
    return start_reading(memory, SIZE_MAX);
}

static void discard(Memory *memory)
{
    fclose(memory->file);
    free(memory->bytes);
}

TEST(extreme_values_come_back)
{
    static const uint64_t numbers[] = {0, 127, 128, UINT32_MAX, (uint64_t)1 << 63, UINT64_MAX};
    static const Micros times[] = {0, -1, 1, INT64_MIN, INT64_MAX};
    Memory memory;
    Archive *archive = start_writing(&memory);

    for (size_t at = 0; at < COUNT_OF(numbers); at++)
        archive_put_number(archive, numbers[at]);
    for (size_t at = 0; at < COUNT_OF(times); at++)
        archive_put_time(archive, times[at]);
    archive = turn_round(&memory, archive);
    for (size_t at = 0; at < COUNT_OF(numbers); at++)
        assert_true(archive_get_number(archive, numbers[at]) == numbers[at]);
    for (size_t at = 0; at < COUNT_OF(times); at++)
        assert_true(archive_get_time(archive) == times[at]);
    assert_true(archive_close(archive));
    discard(&memory);
}

TEST(the_bytes_on_disk_are_as_documented)
{
    /* Python's zlib.crc32 gives 0x2da76085 for the six bytes of data. */
    static const char expected[] = "\6\0\0\0\x85\x60\xa7\x2d"
                                   "\xac\2\3\2hi"
                                   "\0\0\0\0\x85\x60\xa7\x2d";
    Memory memory;
    Archive *archive = start_writing(&memory);

    archive_put_number(archive, 300);
    archive_put_time(archive, -2);
    archive_put_bytes(archive, slice_of("hi"));
    archive_close(turn_round(&memory, archive));
    assert_int_equal(memory.length, sizeof expected - 1);
    assert_memory_equal(memory.bytes, expected, memory.length);
    discard(&memory);
}

TEST(a_string_may_span_blocks_and_archives_may_follow_one_another)
{
    static char text[200000];
    Memory memory;
    Archive *archive = start_writing(&memory);

    for (size_t at = 0; at < sizeof text; at++)
        text[at] = (char)(at % 251);
    for (int round = 0; round < 2; round++) {
        archive_put_bytes(archive, (Slice){text, sizeof text});
        assert_true(archive_close(archive));
        archive = archive_writer(memory.file);
    }
    archive = turn_round(&memory, archive);
    archive_skip(archive);
    assert_true(archive_close(archive));
    archive = archive_reader(memory.file);
    assert_true(slice_equal(archive_get_bytes(archive, sizeof text), (Slice){text, sizeof text}));
    assert_true(archive_close(archive));
    discard(&memory);
}

TEST(a_value_out_of_bounds_is_a_sticky_error)
{
    Memory memory;
    Archive *archive = start_writing(&memory);

    archive_put_bytes(archive, slice_of("four"));
    archive_put_number(archive, 5);
    archive = turn_round(&memory, archive);
    assert_int_equal(archive_get_bytes(archive, 3).length, 0);
    assert_false(archive_ok(archive));
    assert_int_equal(archive_get_number(archive, UINT64_MAX), 0);
    assert_false(archive_close(archive));
    discard(&memory);
}

TEST(reading_too_little_or_too_much_is_an_error)
{
    for (int reads = 0; reads < 3; reads++) {
        Memory memory;
        Archive *archive = start_writing(&memory);

        archive_put_flag(archive, true);
        archive = turn_round(&memory, archive);
        for (int done = 0; done < reads; done++)
            assert_int_equal(archive_get_flag(archive), done == 0);
        assert_int_equal(archive_close(archive), reads == 1);
        discard(&memory);
    }
}

static bool reads_whole(Memory *memory, size_t length)
{
    Archive *archive = start_reading(memory, length);
    uint64_t number = archive_get_number(archive, UINT64_MAX);

    assert_true(number == 123456 || (number == 0 && !archive_ok(archive)));
    return archive_close(archive);
}

TEST(every_flipped_bit_and_every_cut_is_noticed)
{
    Memory memory;
    Archive *archive = start_writing(&memory);

    archive_put_number(archive, 123456);
    assert_true(archive_close(archive));
    assert_true(reads_whole(&memory, SIZE_MAX));
    for (size_t bit = 0; bit < 8 * memory.length; bit++) {
        unsigned char *byte = (unsigned char *)&memory.bytes[bit / 8];

        *byte ^= 1U << bit % 8;
        assert_false(reads_whole(&memory, SIZE_MAX));
        *byte ^= 1U << bit % 8;
    }
    for (size_t length = 1; length < memory.length; length++)
        assert_false(reads_whole(&memory, length));
    discard(&memory);
}

TEST(a_failed_write_is_reported)
{
    FILE *full = fopen("/dev/full", "w");
    Archive *archive = archive_writer(full);

    for (uint64_t number = 0; number < 100000; number++)
        archive_put_number(archive, number);
    assert_false(archive_close(archive));
    fclose(full);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(extreme_values_come_back),
        cmocka_unit_test(the_bytes_on_disk_are_as_documented),
        cmocka_unit_test(a_string_may_span_blocks_and_archives_may_follow_one_another),
        cmocka_unit_test(a_value_out_of_bounds_is_a_sticky_error),
        cmocka_unit_test(reading_too_little_or_too_much_is_an_error),
        cmocka_unit_test(every_flipped_bit_and_every_cut_is_noticed),
        cmocka_unit_test(a_failed_write_is_reported),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
