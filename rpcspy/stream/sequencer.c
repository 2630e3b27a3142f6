#include "rpcspy/stream/sequencer.h"

#include <stdlib.h>

#include "rpcspy/limits.h"
#include "rpcspy/stream/framer.h"
#include "rpcspy/stream/marks.h"

enum {
    /* A tap reorders by less than this many segments, so recovery need not wait out the grace. */
    REORDER_DEPTH = 64,
    /* How far back a segment is walked to its place, which bounds the time that it takes. */
    INSERT_DEPTH = 4096,
};

static const Micros patience[WAIT_KINDS] = {
    [WAIT_ACKNOWLEDGED] = REORDER_GRACE, /* the receiver has the bytes: none will be sent again */
    [WAIT_UNWATCHED] = SECOND,           /* no acknowledgments are seen */
    [WAIT_FOR_RESENDING] = 30 * SECOND,  /* the receiver lacks them too */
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

static Held *first_held(const Backlog *backlog)
{
    return (Held *)backlog->held.oldest;
}

/* The segment starts at or before the next byte, and ends after it. */
static inline void pass_on(Stream *stream, const Segment *segment, Micros time)
{
    uint32_t seen = stream->sequencer.next - segment->sequence;
    uint32_t missing_from = GREATER(seen, segment->captured);

    stream->sequencer.next = segment_end(segment);
    if (seen < segment->captured)
        framer_feed(stream, (Piece){segment->bytes + seen, segment->captured - seen, !seen, time});
    if (missing_from < segment->length) {
        stream->framer.time = time;
        marks_skip(stream, segment->length - missing_from);
    }
}

/* A message is complete only once the hole before it is filled, at `filled`. */
static void release_held(Stream *stream, Micros filled)
{
    Backlog *backlog = stream->sequencer.backlog;
    Held *held;

    while ((held = first_held(backlog)) &&
           sequence_distance(held->segment.sequence, stream->sequencer.next) <= 0) {
        if (sequence_distance(segment_end(&held->segment), stream->sequencer.next) > 0)
            pass_on(stream, &held->segment, GREATER(filled, held->segment.time));
        queue_remove(&backlog->held, &held->in_order);
        backlog->count--;
        pool_of(stream)->backlog_bytes -= sizeof *held + held->segment.captured;
        free(held);
    }
}

static inline bool lacks_acknowledged(const Sequencer *sequencer)
{
    return sequence_distance(sequencer->acknowledged, sequencer->next) > 0;
}

static WaitKind reason_to_wait(const Stream *stream)
{
    if (lacks_acknowledged(&stream->sequencer))
        return WAIT_ACKNOWLEDGED;
    return stream->peer->sequencer.started ? WAIT_FOR_RESENDING : WAIT_UNWATCHED;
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

/* End the wait if nothing is missing, or start it again if it is now for something else. */
static void review_wait(Stream *stream)
{
    Backlog *backlog = stream->sequencer.backlog;
    bool still_missing = backlog->count > 0 || lacks_acknowledged(&stream->sequencer);

    if (still_missing && backlog->hole == stream->sequencer.next &&
        backlog->kind == reason_to_wait(stream))
        return;
    queue_remove(&pool_of(stream)->backlogs[backlog->kind], &backlog->by_deadline);
    if (still_missing) {
        start_waiting(backlog);
    } else {
        free(backlog);
        stream->sequencer.backlog = NULL;
    }
}

static void skip_hole(Stream *stream)
{
    Sequencer *sequencer = &stream->sequencer;
    Held *held = first_held(sequencer->backlog);
    uint32_t end = held ? held->segment.sequence : sequencer->acknowledged;
    uint32_t length;

    if (lacks_acknowledged(sequencer) && sequence_distance(sequencer->acknowledged, end) < 0)
        end = sequencer->acknowledged;
    length = end - sequencer->next;
    sequencer->missed_start = sequencer->next;
    sequencer->missed_end = sequencer->next = end;
    /* One byte acknowledged with nothing after it is a FIN that was not captured. */
    if (length == 1 && !held && !stream->framer.in_message)
        return;
    if (stream->conversation->carries_rpc) {
        pool_of(stream)->counters->holes++;
        pool_of(stream)->counters->hole_bytes += length;
    }
    marks_skip(stream, length);
    release_held(stream, INT64_MIN);
}

/* Later holes that were acknowledged before `before` have had their time as well. */
static void give_up(Stream *stream, Micros before)
{
    Backlog *backlog = stream->sequencer.backlog;
    Held *held;

    do
        skip_hole(stream);
    while ((held = first_held(backlog)) && lacks_acknowledged(&stream->sequencer) &&
           held->segment.time < before);
    review_wait(stream);
}

static void insert_after(Queue *queue, QueueLink *older, QueueLink *link)
{
    QueueLink *newer = older ? older->newer : queue->oldest;

    *link = (QueueLink){older, newer};
    *(older ? &older->newer : &queue->oldest) = link;
    *(newer ? &newer->older : &queue->newest) = link;
}

static inline bool starts_after(const QueueLink *link, uint32_t sequence)
{
    return sequence_distance(((const Held *)link)->segment.sequence, sequence) > 0;
}

static void hold(Stream *stream, const Segment *segment)
{
    Backlog *backlog = backlog_of(stream);
    QueueLink *older = backlog->held.newest;
    Held *held;

    if (older && starts_after(backlog->held.oldest, segment->sequence))
        older = NULL;
    for (int depth = 0; older && starts_after(older, segment->sequence); older = older->older)
        if (++depth > INSERT_DEPTH) {
            pool_of(stream)->counters->evicted_buffers++;
            return;
        }
    if (older &&
        sequence_distance(segment_end(&((Held *)older)->segment), segment_end(segment)) >= 0) {
        pool_of(stream)->counters->repeated_packets += stream->conversation->carries_rpc;
        return;
    }
    held = allocate(sizeof *held + segment->captured);
    held->segment = *segment;
    held->segment.bytes = memcpy(held->bytes, segment->bytes, segment->captured);
    insert_after(&backlog->held, older, &held->in_order);
    backlog->count++;
    pool_of(stream)->backlog_bytes += sizeof *held + segment->captured;
}

/* Too late for its place in the stream, a segment may still hold whole messages. */
static void salvage(Stream *stream, const Segment *segment)
{
    Sequencer *sequencer = &stream->sequencer;
    Stream aside = *stream;

    if (segment->sequence == sequencer->missed_start)
        sequencer->missed_start = segment_end(segment);
    else
        sequencer->missed_end = segment->sequence;
    aside.framer = (Framer){.chain = stream->framer.chain,
                            .last_xid = stream->framer.last_xid - REORDER_DEPTH,
                            .has_xid = stream->framer.has_xid};
    framer_feed(&aside, (Piece){segment->bytes, segment->captured, true, segment->time});
    marks_skip(&aside, MESSAGE_MAX);
}

static void add_old(Stream *stream, const Segment *segment)
{
    const Sequencer *sequencer = &stream->sequencer;
    uint32_t missed = sequencer->missed_end - sequencer->missed_start;
    uint32_t offset = segment->sequence - sequencer->missed_start;

    if (offset < missed && segment_end(segment) - segment->sequence <= missed - offset)
        salvage(stream, segment);
    else if (segment->length > 1) /* a keep-alive repeats one byte */
        pool_of(stream)->counters->repeated_packets += stream->conversation->carries_rpc;
}

static void start_at(Sequencer *sequencer, uint32_t sequence)
{
    sequencer->started = true;
    sequencer->next = sequencer->acknowledged = sequence;
}

void sequencer_open(Stream *stream, uint32_t initial)
{
    start_at(&stream->sequencer, initial + 1);
    stream->sequencer.initial = initial;
    stream->sequencer.has_initial = true;
    stream->framer.proven = true;
}

static void add_out_of_place(Stream *stream, const Segment *segment)
{
    Sequencer *sequencer = &stream->sequencer;
    bool is_ahead = sequence_distance(segment->sequence, sequencer->next) > 0;

    if (is_ahead && !sequencer->backlog && framer_has_given_up(stream)) {
        start_at(sequencer, segment->sequence);
        is_ahead = false;
    }
    if (is_ahead) {
        hold(stream, segment);
    } else if (sequence_distance(segment_end(segment), sequencer->next) <= 0) {
        add_old(stream, segment);
    } else {
        pass_on(stream, segment, segment->time);
        if (sequencer->backlog)
            release_held(stream, segment->time);
    }
    while (sequencer->backlog && sequencer->backlog->count > REORDER_DEPTH &&
           lacks_acknowledged(sequencer))
        give_up(stream, INT64_MIN);
    if (sequencer->backlog)
        review_wait(stream);
}

void sequencer_add(Stream *stream, const Segment *segment)
{
    Sequencer *sequencer = &stream->sequencer;

    if (!sequencer->started) {
        start_at(sequencer, segment->sequence);
        sequencer->missed_start = segment->sequence - MIB;
        sequencer->missed_end = segment->sequence;
    }
    if (segment_end(segment) == segment->sequence)
        return;
    if (segment->sequence == sequencer->next && !sequencer->backlog)
        pass_on(stream, segment, segment->time);
    else
        add_out_of_place(stream, segment);
}

void sequencer_acknowledge(Stream *stream, uint32_t sequence)
{
    Sequencer *sequencer = &stream->sequencer;
    int32_t ahead = sequence_distance(sequence, sequencer->next);

    if (ahead <= 0 && !lacks_acknowledged(sequencer)) {
        sequencer->acknowledged = sequence;
        return;
    }
    if (!sequencer->started || ahead > SEQUENCE_JUMP_MAX || framer_has_given_up(stream) ||
        sequence_distance(sequence, sequencer->acknowledged) <= 0)
        return;
    sequencer->acknowledged = sequence;
    backlog_of(stream);
    review_wait(stream);
}

void sequencer_drain(Stream *stream)
{
    while (stream->sequencer.backlog)
        give_up(stream, INT64_MAX);
}

static Backlog *oldest_backlog(const StreamPool *pool, WaitKind kind)
{
    return (Backlog *)pool->backlogs[kind].oldest;
}

void backlogs_expire(StreamPool *pool, Micros now)
{
    for (WaitKind kind = 0; kind < WAIT_KINDS; kind++) {
        Backlog *backlog;

        while ((backlog = oldest_backlog(pool, kind)) && backlog->since < now - patience[kind])
            give_up(backlog->stream, INT64_MAX);
    }
}

void backlogs_relieve(StreamPool *pool)
{
    for (WaitKind kind = 0; kind < WAIT_KINDS; kind++)
        while (pool->backlog_bytes > BACKLOG_BYTES_MAX && oldest_backlog(pool, kind)) {
            pool->counters->evicted_buffers += kind != WAIT_ACKNOWLEDGED;
            sequencer_drain(oldest_backlog(pool, kind)->stream);
        }
}
