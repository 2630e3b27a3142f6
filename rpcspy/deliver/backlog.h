/* A thread behind a bounded queue, so that nothing on the way out holds up live capture. */
#ifndef RPCSPY_DELIVER_BACKLOG_H
#define RPCSPY_DELIVER_BACKLOG_H

#include "common/base.h"

typedef struct Backlog Backlog;

/* Called on the thread with all the lines that wait, or ten times a second with none. */
typedef bool BacklogWriter(void *context, Slice lines);

/* The queue and the lines being written each hold up to `most` bytes. */
Backlog *backlog_start(BacklogWriter *writer, void *context, size_t most);

/* Copy whole lines, or drop and count them if they don't fit. Never waits for the writer. */
void backlog_add(Backlog *backlog, Slice lines);

/* False once the writer has returned false. */
bool backlog_ok(const Backlog *backlog);

/* For the thread that adds. */
uint64_t backlog_dropped(const Backlog *backlog);

/* Wait until everything is written, and end the thread. A long wait is explained to the user. */
void backlog_finish(Backlog *backlog);

void backlog_free(Backlog *backlog);

#endif
