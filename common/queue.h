/* An intrusive list, oldest first: for ageing and for least-recently-used eviction. */
#ifndef COMMON_QUEUE_H
#define COMMON_QUEUE_H

#include "common/base.h"

typedef struct QueueLink {
    struct QueueLink *older, *newer;
} QueueLink;

/* All zeros is an empty queue. */
typedef struct {
    QueueLink *oldest, *newest;
} Queue;

static inline void queue_append(Queue *queue, QueueLink *link)
{
    *link = (QueueLink){.older = queue->newest};
    *(queue->newest ? &queue->newest->newer : &queue->oldest) = link;
    queue->newest = link;
}

/* After NULL is first. */
static inline void queue_insert_after(Queue *queue, QueueLink *older, QueueLink *link)
{
    QueueLink *newer = older ? older->newer : queue->oldest;

    *link = (QueueLink){older, newer};
    *(older ? &older->newer : &queue->oldest) = link;
    *(newer ? &newer->older : &queue->newest) = link;
}

static inline void queue_remove(Queue *queue, QueueLink *link)
{
    *(link == queue->oldest ? &queue->oldest : &link->older->newer) = link->newer;
    *(link == queue->newest ? &queue->newest : &link->newer->older) = link->older;
}

/* Make a member the newest. */
static inline void queue_renew(Queue *queue, QueueLink *link)
{
    if (queue->newest == link)
        return;
    queue_remove(queue, link);
    queue_append(queue, link);
}

#endif
