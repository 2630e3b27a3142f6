#include <semaphore.h>
#include <signal.h>
#include <stdlib.h>

#include "rpcspy/deliver/backlog.h"
#include "rpcspy/deliver/buffer.h"
#include "tests/unit/unit.h"

/* A writer that can be held up. */
typedef struct {
    sem_t entered, released;
    bool holds, fails, blocks_signals;
    Buffer written;
} Reader;

static bool take(void *context, Slice lines)
{
    Reader *reader = context;
    sigset_t blocked;

    if (lines.length == 0)
        return true;
    pthread_sigmask(SIG_BLOCK, NULL, &blocked);
    reader->blocks_signals = sigismember(&blocked, SIGINT) && sigismember(&blocked, SIGTERM) &&
                             sigismember(&blocked, SIGUSR1) && sigismember(&blocked, SIGALRM);
    buffer_add(&reader->written, lines);
    if (reader->holds) {
        reader->holds = false;
        sem_post(&reader->entered);
        sem_wait(&reader->released);
    }
    return !reader->fails;
}

static Backlog *start(Reader *reader, size_t most)
{
    sem_init(&reader->entered, 0, 0);
    sem_init(&reader->released, 0, 0);
    return backlog_start(take, reader, most);
}

static void stop(Backlog *backlog, Reader *reader)
{
    backlog_free(backlog);
    free(reader->written.bytes);
}

TEST(everything_arrives_in_order)
{
    Reader reader = {0};
    Backlog *backlog = start(&reader, 1 << 20);
    Buffer sent = {0};

    for (uint64_t number = 0; number < 20000; number++) {
        size_t start = sent.length;

        buffer_add_number(&sent, number);
        buffer_add_string(&sent, "\n");
        backlog_add(backlog, (Slice){sent.bytes + start, sent.length - start});
    }
    backlog_finish(backlog);
    assert_true(slice_equal(buffer_text(&reader.written), buffer_text(&sent)));
    assert_int_equal(backlog_dropped(backlog), 0);
    assert_true(reader.blocks_signals);
    free(sent.bytes);
    stop(backlog, &reader);
}

TEST(a_stalled_writer_costs_counted_records_and_no_wait)
{
    Reader reader = {.holds = true};
    Backlog *backlog = start(&reader, 8);

    backlog_add(backlog, slice_of("a\n"));
    sem_wait(&reader.entered);
    backlog_add(backlog, slice_of("b\nc\nd\n"));
    backlog_add(backlog, slice_of("e\nf\ng\n"));
    backlog_add(backlog, slice_of("h\n"));
    backlog_add(backlog, slice_of("i\n"));
    assert_int_equal(backlog_dropped(backlog), 4);
    sem_post(&reader.released);
    backlog_finish(backlog);
    assert_true(slice_is(buffer_text(&reader.written), "a\nb\nc\nd\nh\n"));
    assert_true(backlog_ok(backlog));
    stop(backlog, &reader);
}

TEST(a_failed_writer_is_noticed)
{
    Reader reader = {.fails = true};
    Backlog *backlog = start(&reader, 8);

    backlog_add(backlog, slice_of("a\n"));
    backlog_finish(backlog);
    assert_false(backlog_ok(backlog));
    stop(backlog, &reader);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(everything_arrives_in_order),
        cmocka_unit_test(a_stalled_writer_costs_counted_records_and_no_wait),
        cmocka_unit_test(a_failed_writer_is_noticed),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
