#include "rpcspy/stream/backlog.h"

#include <stdlib.h>

#include "rpcspy/limits.h"

/* How far back a segment is walked to its place, which bounds the time that it takes. */
enum { INSERT_DEPTH = 4096 };

static const Micros patience[WAIT_KINDS] = {
    [WAIT_OVERTAKEN] = REORDER_GRACE,
    [WAIT_FOR_TAIL] = FRAGMENT_TIMEOUT,
    [WAIT_UNWATCHED] = SECOND,
    [WAIT_PATIENTLY] = 30 * SECOND,
};

typedef struct {
    QueueLink in_order;
    Segment segment;
    uint8_t bytes[];
} Held;

typedef struct Backlog {
    QueueLink by_deadline;
    Stream *stream;
    WaitKind kind;
    Micros since;
    uint32_t hole; /* the sequence number at which the stream has waited since then */
    uint32_t count;
    Queue held;
} Backlog;

static inline StreamPool *pool_of(const Stream *stream)
{
    return stream->conversation->pool;
}

uint32_t backlog_count(const Stream *stream)
{
    return stream->sequencer.backlog ? stream->sequencer.backlog->count : 0;
}

/*
 * Bytes that the receiver has will not be sent again, so only the tap can be late with them; with
 * nothing after them, that may be the whole direction. Bytes that it asks for will come.
 */
static WaitKind reason_to_wait(const Stream *stream)
{
    const Sequencer *sequencer = &stream->sequencer;

    if (sequencer->settling || (lacks_acknowledged(sequencer) && backlog_count(stream) > 0))
        return WAIT_OVERTAKEN;
    if (lacks_acknowledged(sequencer))
        return stream->framer.in_message ? WAIT_FOR_TAIL : WAIT_PATIENTLY;
    return sequencer->acknowledged == sequencer->next && stream->peer->sequencer.started
               ? WAIT_PATIENTLY
               : WAIT_UNWATCHED;
}

static void start_waiting(Backlog *backlog)
{
    StreamPool *pool = pool_of(backlog->stream);

    backlog->kind = reason_to_wait(backlog->stream);
    backlog->since = *pool->clock;
    backlog->hole = backlog->stream->sequencer.next;
    queue_append(&pool->backlogs[backlog->kind], &backlog->by_deadline);
}

static Backlog *backlog_of(Stream *stream)
{
    if (!stream->sequencer.backlog) {
        stream->sequencer.backlog = allocate_zeroed(sizeof(Backlog));
        stream->sequencer.backlog->stream = stream;
        start_waiting(stream->sequencer.backlog);
    }
    return stream->sequencer.backlog;
}

void backlog_review(Stream *stream)
{
    bool is_missing = backlog_count(stream) > 0 || lacks_acknowledged(&stream->sequencer);
    Backlog *backlog = is_missing ? backlog_of(stream) : stream->sequencer.backlog;

    if (!backlog || (is_missing && backlog->hole == stream->sequencer.next &&
                     backlog->kind == reason_to_wait(stream)))
        return;
    queue_remove(&pool_of(stream)->backlogs[backlog->kind], &backlog->by_deadline);
    if (is_missing) {
        start_waiting(backlog);
    } else {
        free(backlog);
        stream->sequencer.backlog = NULL;
    }
}

static inline bool starts_after(const QueueLink *link, uint32_t sequence)
{
    return sequence_distance(((const Held *)link)->segment.sequence, sequence) > 0;
}

void backlog_hold(Stream *stream, const Segment *segment)
{
    Backlog *backlog = backlog_of(stream);
    QueueLink *older = backlog->held.newest;
    Held *held;

    if (older && starts_after(backlog->held.oldest, segment->sequence))
        older = NULL;
    for (int depth = 0; older && starts_after(older, segment->sequence); older = older->older)
        if (++depth > INSERT_DEPTH) {
            counters_of(stream)->evicted_buffers++;
            return;
        }
    if (older &&
        sequence_distance(segment_end(&((Held *)older)->segment), segment_end(segment)) >= 0) {
        counters_of(stream)->repeated_packets += stream->conversation->carries_rpc;
        return;
    }
    held = allocate(sizeof *held + segment->captured);
    held->segment = *segment;
    held->segment.bytes = memcpy(held->bytes, segment->bytes, segment->captured);
    queue_insert_after(&backlog->held, older, &held->in_order);
    backlog->count++;
    pool_of(stream)->backlog_bytes += sizeof *held + segment->captured;
}

const Segment *backlog_first(const Stream *stream)
{
    return backlog_count(stream) ? &((Held *)stream->sequencer.backlog->held.oldest)->segment
                                 : NULL;
}

void backlog_drop_first(Stream *stream)
{
    Backlog *backlog = stream->sequencer.backlog;
    Held *held = (Held *)backlog->held.oldest;

    queue_remove(&backlog->held, &held->in_order);
    backlog->count--;
    pool_of(stream)->backlog_bytes -= sizeof *held + held->segment.captured;
    free(held);
}

Stream *backlog_overdue(const StreamPool *pool, Micros now)
{
    for (WaitKind kind = 0; kind < WAIT_KINDS; kind++) {
        const Backlog *oldest = (const Backlog *)pool->backlogs[kind].oldest;

        if (oldest && oldest->since < now - patience[kind])
            return oldest->stream;
    }
    return NULL;
}
