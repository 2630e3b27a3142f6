/*
 * A second thread that runs jobs in the order in which they were queued.
 *
 * Jobs lie end to end in large batches, and the threads meet only when a batch changes hands, so a
 * job costs no lock and no allocation. The queue is bounded: when it is full, the caller waits.
 */
#ifndef RPCSPY_WORKER_H
#define RPCSPY_WORKER_H

#include "common/base.h"

enum { WORKER_JOB_MAX = 64 * 1024 };

typedef struct Worker Worker;
typedef void JobFunction(void *context, const void *job);

/* NULL where the process cannot have another thread. */
Worker *worker_start(void *context);

/*
 * Room for a job of up to WORKER_JOB_MAX bytes, and then the job that was put there, up to `end`.
 * It is moved before it runs, so it must not point into itself.
 */
void *worker_reserve(Worker *worker, size_t most);
void worker_add(Worker *worker, JobFunction *function, const void *end);

/* Does a short piece of work, or returns false if there is none. */
typedef bool Chore(void *context);

/* What to do while no job waits. Once it has returned false, it needs worker_wake or a job. */
void worker_set_chore(Worker *worker, Chore *chore, void *context);
void worker_wake(Worker *worker);

/* Wait until every job has run. Until the next is added, what they touch is the caller's. */
void worker_drain(Worker *worker);

/* Drain it, and free it. */
void worker_stop(Worker *worker);

#endif
