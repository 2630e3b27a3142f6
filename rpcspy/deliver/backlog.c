#include "rpcspy/deliver/backlog.h"

#include <stdatomic.h>
#include <stdlib.h>

#include "common/diag.h"
#include "rpcspy/deliver/buffer.h"
#include "rpcspy/deliver/threads.h"

#define IDLE_WAIT (100 * MILLISECOND)
#define FINISH_PATIENCE (2 * SECOND)
#define WARNING_INTERVAL (60 * SECOND)

struct Backlog {
    BacklogWriter *writer;
    void *context;
    pthread_t thread;
    atomic_bool ok;
    size_t most;
    uint64_t dropped;
    Micros next_warning;

    Monitor monitor; /* guards all below */
    Buffer waiting;
    bool finishing, finished;
};

/* Trade the empty `taken` for what waits. False if nothing more will come after that. */
static bool take_waiting(Backlog *backlog, Buffer *taken)
{
    Buffer emptied = {taken->bytes, 0, taken->size};
    bool goes_on;

    monitor_enter(&backlog->monitor);
    if (backlog->waiting.length == 0 && !backlog->finishing)
        monitor_wait(&backlog->monitor, steady_now() + IDLE_WAIT);
    *taken = backlog->waiting;
    backlog->waiting = emptied;
    goes_on = !backlog->finishing;
    monitor_leave(&backlog->monitor);
    return goes_on;
}

/* At its full size, so that adding never copies it. Pages take memory only once they are used. */
static Buffer new_buffer(size_t most)
{
    return (Buffer){allocate(most + FORMAT_SLACK), 0, most + FORMAT_SLACK};
}

static void *write_all(void *argument)
{
    Backlog *backlog = argument;
    Buffer taken = new_buffer(backlog->most);

    for (bool goes_on = true; goes_on && backlog->ok;) {
        goes_on = take_waiting(backlog, &taken);
        backlog->ok = backlog->writer(backlog->context, buffer_text(&taken));
    }
    free(taken.bytes);
    monitor_enter(&backlog->monitor);
    backlog->finished = true;
    monitor_notify(&backlog->monitor);
    monitor_leave(&backlog->monitor);
    return NULL;
}

Backlog *backlog_start(BacklogWriter *writer, void *context, size_t most)
{
    Backlog *backlog = allocate(sizeof *backlog);
    int error;

    *backlog = (Backlog){.writer = writer,
                         .context = context,
                         .ok = true,
                         .most = most,
                         .waiting = new_buffer(most)};
    monitor_init(&backlog->monitor);
    if ((error = thread_start(&backlog->thread, write_all, backlog)) != 0)
        fail(EXIT_FAILED, "cannot start a thread to write the records: %s", strerror(error));
    return backlog;
}

static void drop(Backlog *backlog, Slice lines)
{
    const char *end = lines.bytes + lines.length;

    for (const char *at = lines.bytes; (at = memchr(at, '\n', (size_t)(end - at))); at++)
        backlog->dropped++;
    if (steady_now() < backlog->next_warning)
        return;
    backlog->next_warning = steady_now() + WARNING_INTERVAL;
    complain("the output is not keeping up, so records are being dropped; "
             "use a faster reader or disk, or less detail or compression");
}

void backlog_add(Backlog *backlog, Slice lines)
{
    bool fits;

    monitor_enter(&backlog->monitor);
    fits = lines.length <= backlog->most - backlog->waiting.length;
    if (fits)
        buffer_add(&backlog->waiting, lines);
    monitor_leave(&backlog->monitor);
    if (fits)
        monitor_notify(&backlog->monitor);
    else
        drop(backlog, lines);
}

bool backlog_ok(const Backlog *backlog)
{
    return backlog->ok;
}

uint64_t backlog_dropped(const Backlog *backlog)
{
    return backlog->dropped;
}

void backlog_finish(Backlog *backlog)
{
    Micros deadline = steady_now() + FINISH_PATIENCE;
    bool is_stuck;

    monitor_enter(&backlog->monitor);
    backlog->finishing = true;
    monitor_notify(&backlog->monitor);
    while (!backlog->finished && monitor_wait(&backlog->monitor, deadline))
        continue;
    is_stuck = !backlog->finished;
    monitor_leave(&backlog->monitor);
    if (is_stuck)
        complain("waiting for the output to take the last records; a third interrupt loses them");
    pthread_join(backlog->thread, NULL);
}

void backlog_free(Backlog *backlog)
{
    if (!backlog)
        return;
    monitor_destroy(&backlog->monitor);
    free(backlog->waiting.bytes);
    free(backlog);
}
