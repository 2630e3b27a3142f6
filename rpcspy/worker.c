#include "rpcspy/worker.h"

#include "common/table.h"
#include "rpcspy/threads.h"

/* They fill one huge page. Waking a thread is slow, so either is woken for half of them. */
enum { BATCHES = 28, WORTH_WAKING = BATCHES / 2, PREFETCH_DISTANCE = 2048 };

typedef struct {
    JobFunction *function;
    size_t size; /* with this header */
} JobHeader;

enum { JOB_ALIGNMENT = 8, BATCH_BYTES = sizeof(JobHeader) + WORKER_JOB_MAX };

typedef struct {
    _Alignas(CACHE_LINE) char bytes[BATCH_BYTES + PREFETCH_DISTANCE];
    size_t length;
} Batch;

/*
 * The caller fills a draft and copies it to the queue whole. Scattered writes to memory that
 * another processor has read wait for each line in turn, which can cost more than the jobs do.
 */
struct Worker {
    Batch draft, batches[BATCHES];
    Monitor monitor;
    uint64_t queued, done; /* counts of batches, under the monitor */
    uint64_t awaited;      /* the caller sleeps until so many are done */
    bool stopping, chore_is_due;
    Chore *chore;
    void *context, *chore_context;
    pthread_t thread;
};

static void run_batch(const Batch *batch, void *context)
{
    for (const char *at = batch->bytes, *end = at + batch->length; at < end;) {
        const JobHeader *header = (const JobHeader *)(const void *)at;

        for (size_t line = 0; line < header->size; line += CACHE_LINE)
            __builtin_prefetch(at + PREFETCH_DISTANCE + line);
        at += header->size;
        header->function(context, header + 1);
    }
}

/* Both are called under the monitor, and leave it meanwhile. */
static void do_batch(Worker *worker)
{
    monitor_leave(&worker->monitor);
    run_batch(&worker->batches[worker->done % BATCHES], worker->context);
    monitor_enter(&worker->monitor);
    worker->chore_is_due = true;
    if (++worker->done == worker->awaited)
        monitor_notify(&worker->monitor);
}

static void do_chore(Worker *worker)
{
    Chore *chore = worker->chore;
    bool has_worked;

    worker->chore_is_due = false;
    monitor_leave(&worker->monitor);
    has_worked = chore(worker->chore_context);
    monitor_enter(&worker->monitor);
    worker->chore_is_due |= has_worked;
}

static void *work(void *argument)
{
    Worker *worker = argument;

    monitor_enter(&worker->monitor);
    while (!worker->stopping) {
        if (worker->done < worker->queued)
            do_batch(worker);
        else if (worker->chore && worker->chore_is_due)
            do_chore(worker);
        else
            monitor_wait(&worker->monitor, NO_DEADLINE);
    }
    monitor_leave(&worker->monitor);
    return NULL;
}

/* Under the monitor. */
static void await_backlog(Worker *worker, uint64_t backlog)
{
    worker->awaited = worker->queued - backlog;
    monitor_notify(&worker->monitor);
    while (worker->done < worker->awaited)
        monitor_wait(&worker->monitor, NO_DEADLINE);
}

/* Queue the draft, and leave the next batch free. Only the caller changes `queued`. */
OUT_OF_LINE static void hand_over(Worker *worker)
{
    Batch *batch = &worker->batches[worker->queued % BATCHES];

    memcpy(batch->bytes, worker->draft.bytes, worker->draft.length);
    batch->length = worker->draft.length;
    worker->draft.length = 0;
    monitor_enter(&worker->monitor);
    if (++worker->queued - worker->done == BATCHES)
        await_backlog(worker, WORTH_WAKING);
    else if (worker->queued - worker->done == WORTH_WAKING)
        monitor_notify(&worker->monitor);
    monitor_leave(&worker->monitor);
}

void *worker_reserve(Worker *worker, size_t most)
{
    if (worker->draft.length + sizeof(JobHeader) + most > BATCH_BYTES)
        hand_over(worker);
    return worker->draft.bytes + worker->draft.length + sizeof(JobHeader);
}

void worker_add(Worker *worker, JobFunction *function, const void *end)
{
    char *start = worker->draft.bytes + worker->draft.length;
    size_t size = ((size_t)((const char *)end - start) + JOB_ALIGNMENT - 1) & -JOB_ALIGNMENT;

    *(JobHeader *)(void *)start = (JobHeader){function, size};
    worker->draft.length += size;
}

void worker_set_chore(Worker *worker, Chore *chore, void *context)
{
    monitor_enter(&worker->monitor);
    worker->chore = chore;
    worker->chore_context = context;
    monitor_leave(&worker->monitor);
}

void worker_wake(Worker *worker)
{
    monitor_enter(&worker->monitor);
    worker->chore_is_due = true;
    monitor_notify(&worker->monitor);
    monitor_leave(&worker->monitor);
}

void worker_drain(Worker *worker)
{
    if (worker->draft.length > 0)
        hand_over(worker);
    monitor_enter(&worker->monitor);
    if (worker->done < worker->queued)
        await_backlog(worker, 0);
    monitor_leave(&worker->monitor);
}

Worker *worker_start(void *context)
{
    Worker *worker = allocate_huge(sizeof *worker);

    worker->context = context;
    monitor_init(&worker->monitor);
    if (thread_start(&worker->thread, work, worker) == 0)
        return worker;
    monitor_destroy(&worker->monitor);
    free_huge(worker);
    return NULL;
}

void worker_stop(Worker *worker)
{
    worker_drain(worker);
    monitor_enter(&worker->monitor);
    worker->stopping = true;
    monitor_notify(&worker->monitor);
    monitor_leave(&worker->monitor);
    pthread_join(worker->thread, NULL);
    monitor_destroy(&worker->monitor);
    free_huge(worker);
}
