#include "rpcspy/stream/sequencer.h"

#include "rpcspy/limits.h"
#include "rpcspy/stream/backlog.h"
#include "rpcspy/stream/framer.h"
#include "rpcspy/stream/marks.h"
#include "rpcspy/stream/search.h"

/* A tap reorders by less than this many segments, so recovery need not wait out the grace. */
enum { REORDER_DEPTH = 64 };

/* The segment starts at or before the next byte, and ends after it. */
static inline void pass_on(Stream *stream, const Segment *segment, Micros time)
{
    uint32_t seen = stream->sequencer.next - segment->sequence;
    uint32_t missing_from = GREATER(seen, segment->captured);

    stream->sequencer.next = segment_end(segment);
    if (seen < segment->captured)
        framer_feed(stream, &(Piece){segment->bytes + seen, segment->captured - seen, !seen, time});
    if (missing_from < segment->length) {
        stream->framer.time = time;
        marks_skip(stream, segment->length - missing_from);
    }
}

/* A message is complete only once the hole before it is filled, at `filled`. */
static void release_held(Stream *stream, Micros filled)
{
    const Segment *held;

    while ((held = backlog_first(stream)) &&
           sequence_distance(held->sequence, stream->sequencer.next) <= 0) {
        if (sequence_distance(segment_end(held), stream->sequencer.next) > 0)
            pass_on(stream, held, GREATER(filled, held->time));
        backlog_drop_first(stream);
    }
}

static void skip_hole(Stream *stream)
{
    Sequencer *sequencer = &stream->sequencer;
    const Segment *held = backlog_first(stream);
    uint32_t end = held ? held->sequence : sequencer->acknowledged;
    uint32_t length;

    if (lacks_acknowledged(sequencer) && sequence_distance(sequencer->acknowledged, end) < 0)
        end = sequencer->acknowledged;
    length = end - sequencer->next;
    if (sequencer->missed_end != sequencer->next)
        sequencer->missed_start = sequencer->next;
    sequencer->missed_end = sequencer->next = end;
    /* One number between messages is that of a FIN or a keep-alive. */
    if (length > 1 || stream->framer.in_message) {
        counters_of(stream)->holes += stream->conversation->carries_rpc;
        counters_of(stream)->hole_bytes += stream->conversation->carries_rpc ? length : 0;
        marks_skip(stream, length);
    }
    release_held(stream, INT64_MIN);
}

typedef enum { FIRST_HOLE, ALL_ACKNOWLEDGED_HOLES } Reach;

static void give_up(Stream *stream, Reach reach)
{
    if (stream->sequencer.settling) {
        stream->sequencer.settling = false;
        release_held(stream, INT64_MIN);
    } else {
        do
            skip_hole(stream);
        while (reach == ALL_ACKNOWLEDGED_HOLES && backlog_count(stream) > 0 &&
               lacks_acknowledged(&stream->sequencer));
    }
    backlog_review(stream);
}

/* Too late for its place in the stream, a segment may still hold whole messages. */
static void salvage(Stream *stream, const Segment *segment)
{
    Sequencer *sequencer = &stream->sequencer;
    Stream aside = *stream;

    if (segment->sequence == sequencer->missed_start)
        sequencer->missed_start = segment_end(segment);
    else if (segment_end(segment) == sequencer->missed_end)
        sequencer->missed_end = segment->sequence;
    else
        sequencer->salvaged = segment_end(segment);
    aside.framer = (Framer){.chain = stream->framer.chain,
                            .last_xid = stream->framer.last_xid - REORDER_DEPTH / 2,
                            .has_xid = stream->framer.has_xid};
    framer_feed(&aside, &(Piece){segment->bytes, segment->captured, true, segment->time});
    marks_skip(&aside, MESSAGE_MAX);
}

static void add_old(Stream *stream, const Segment *segment)
{
    const Sequencer *sequencer = &stream->sequencer;
    uint32_t missed = sequencer->missed_end - sequencer->missed_start;
    uint32_t offset = segment->sequence - sequencer->missed_start;

    if (offset < missed && segment_end(segment) - segment->sequence <= missed - offset &&
        segment_end(segment) != sequencer->salvaged)
        salvage(stream, segment);
    else if (segment->length > 1) /* a keep-alive repeats one byte */
        counters_of(stream)->repeated_packets += stream->conversation->carries_rpc;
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

static void start_in_mid_connection(Sequencer *sequencer, const Segment *segment)
{
    start_at(sequencer, segment->sequence);
    sequencer->missed_start = segment->sequence - MIB;
    sequencer->missed_end = segment->sequence;
    sequencer->settling = !could_start_message(segment->bytes, segment->captured);
}

OUT_OF_LINE static void add_while_settling(Stream *stream, const Segment *segment)
{
    Sequencer *sequencer = &stream->sequencer;

    if (sequence_distance(segment->sequence, sequencer->next) < 0)
        start_in_mid_connection(sequencer, segment);
    backlog_hold(stream, segment);
    if (!sequencer->settling)
        release_held(stream, segment->time);
    else if (backlog_count(stream) > REORDER_DEPTH)
        give_up(stream, FIRST_HOLE);
}

OUT_OF_LINE static void add_out_of_place(Stream *stream, const Segment *segment)
{
    Sequencer *sequencer = &stream->sequencer;
    bool is_ahead = sequence_distance(segment->sequence, sequencer->next) > 0;
    /* What the receiver already had was late only at the tap, and held nothing else up. */
    Micros filled = lacks_acknowledged(sequencer) ? INT64_MIN : segment->time;

    if (is_ahead && !sequencer->backlog && framer_has_given_up(stream)) {
        start_at(sequencer, segment->sequence);
        is_ahead = false;
    }
    if (is_ahead) {
        backlog_hold(stream, segment);
    } else if (sequence_distance(segment_end(segment), sequencer->next) <= 0) {
        add_old(stream, segment);
    } else {
        pass_on(stream, segment, segment->time);
        release_held(stream, filled);
    }
    while (backlog_count(stream) > REORDER_DEPTH && lacks_acknowledged(sequencer))
        give_up(stream, FIRST_HOLE);
}

void sequencer_add(Stream *stream, const Segment *segment)
{
    Sequencer *sequencer = &stream->sequencer;

    if (!sequencer->started)
        start_in_mid_connection(sequencer, segment);
    if (segment_end(segment) == segment->sequence)
        return;
    if (segment->sequence == sequencer->next && !sequencer->backlog && !sequencer->settling) {
        pass_on(stream, segment, segment->time);
        return;
    }
    if (sequencer->settling)
        add_while_settling(stream, segment);
    else
        add_out_of_place(stream, segment);
    backlog_review(stream);
}

void sequencer_acknowledge(Stream *stream, uint32_t sequence)
{
    Sequencer *sequencer = &stream->sequencer;
    int32_t ahead = sequence_distance(sequence, sequencer->next);

    if (ahead <= 0 && !sequencer->backlog) {
        sequencer->acknowledged = sequence;
    } else if (sequencer->started && ahead <= SEQUENCE_JUMP_MAX && !framer_has_given_up(stream) &&
               sequence_distance(sequence, sequencer->acknowledged) > 0) {
        sequencer->acknowledged = sequence;
        backlog_review(stream);
    }
}

void sequencer_drain(Stream *stream)
{
    while (stream->sequencer.backlog)
        give_up(stream, ALL_ACKNOWLEDGED_HOLES);
}

void backlogs_expire(StreamPool *pool, Micros now)
{
    for (Stream *stream; (stream = backlog_overdue(pool, now));)
        give_up(stream, ALL_ACKNOWLEDGED_HOLES);
}

void backlogs_relieve(StreamPool *pool)
{
    while (pool->backlog_bytes > BACKLOG_BYTES_MAX) {
        Stream *stream = backlog_overdue(pool, INT64_MAX);

        pool->counters->evicted_buffers +=
            !lacks_acknowledged(&stream->sequencer) && !stream->sequencer.settling;
        sequencer_drain(stream);
    }
}
