#include "rpcspy/transport/tcp/reassembly.h"

#include "rpcspy/limits.h"
#include "rpcspy/transport/tcp/framing.h"
#include "rpcspy/transport/tcp/out_of_order.h"
#include "rpcspy/transport/tcp/record_marking.h"
#include "rpcspy/transport/tcp/resync.h"
#include "rpcspy/transport/tls/tls.h"

/* A tap reorders by less than this many segments, so recovery need not wait out the grace. */
enum { REORDER_DEPTH = 64 };

ALWAYS_INLINE void feed(Stream *stream, StreamData *data)
{
    if (stream->shared->is_tls && !stream->shared->carries_rpc)
        tls_reconsider(stream, data);
    if (!stream->shared->is_tls)
        framer_feed(stream, data);
    if (stream->shared->is_tls)
        tls_feed(stream, data);
}

OUT_OF_LINE static void skip(Stream *stream, uint32_t length)
{
    if (stream->shared->is_tls)
        tls_skip(stream, length);
    else
        marks_skip(stream, length);
}

/* The segment starts at or before the next byte, and ends after it. */
ALWAYS_INLINE void pass_on(Stream *stream, const Segment *segment, Micros time)
{
    uint32_t seen = stream->reassembly.next - segment->sequence;
    uint32_t missing_from = GREATER(seen, segment->captured);

    stream->reassembly.next = segment_end(segment);
    if (seen < segment->captured)
        feed(stream, &(StreamData){segment->bytes + seen, segment->captured - seen, !seen, time});
    if (missing_from < segment->length) {
        stream->framer.time = time;
        skip(stream, segment->length - missing_from);
    }
}

/* A message is complete only once the hole before it is filled, at `filled`. */
static void release_held(Stream *stream, Micros filled)
{
    const Segment *held;

    while ((held = out_of_order_first(stream)) &&
           sequence_distance(held->sequence, stream->reassembly.next) <= 0) {
        if (sequence_distance(segment_end(held), stream->reassembly.next) > 0)
            pass_on(stream, held, GREATER(filled, held->time));
        out_of_order_drop_first(stream);
    }
}

static void skip_hole(Stream *stream)
{
    Reassembly *reassembly = &stream->reassembly;
    const Segment *held = out_of_order_first(stream);
    uint32_t end = held ? held->sequence : reassembly->acknowledged;
    uint32_t length;

    if (lacks_acknowledged(reassembly) && sequence_distance(reassembly->acknowledged, end) < 0)
        end = reassembly->acknowledged;
    length = end - reassembly->next;
    if (reassembly->missed_end != reassembly->next)
        reassembly->missed_start = reassembly->next;
    reassembly->missed_end = reassembly->next = end;
    /* One number between messages is that of a FIN or a keep-alive. */
    if (length > 1 || stream->framer.in_message) {
        counters_of(stream)->holes += stream->shared->carries_rpc;
        counters_of(stream)->hole_bytes += stream->shared->carries_rpc ? length : 0;
        skip(stream, length);
    }
    release_held(stream, INT64_MIN);
}

typedef enum { FIRST_HOLE, ALL_ACKNOWLEDGED_HOLES } Reach;

static void give_up(Stream *stream, Reach reach)
{
    if (stream->reassembly.seeking_start) {
        stream->reassembly.seeking_start = false;
        release_held(stream, INT64_MIN);
    } else {
        do
            skip_hole(stream);
        while (reach == ALL_ACKNOWLEDGED_HOLES && out_of_order_count(stream) > 0 &&
               lacks_acknowledged(&stream->reassembly));
    }
    out_of_order_review(stream);
}

/* Too late for its place in the stream, a segment may still hold whole messages. */
static void decode_late_segment(Stream *stream, const Segment *segment)
{
    Reassembly *reassembly = &stream->reassembly;
    Stream aside = *stream;

    if (segment->sequence == reassembly->missed_start)
        reassembly->missed_start = segment_end(segment);
    else if (segment_end(segment) == reassembly->missed_end)
        reassembly->missed_end = segment->sequence;
    else
        reassembly->late_end = segment_end(segment);
    if (stream->shared->is_tls)
        return;
    aside.framer = (Framer){.chain = stream->framer.chain,
                            .last_xid = stream->framer.last_xid - REORDER_DEPTH / 2,
                            .has_xid = stream->framer.has_xid};
    framer_feed(&aside, &(StreamData){segment->bytes, segment->captured, true, segment->time});
    marks_skip(&aside, MESSAGE_MAX);
}

static void add_old(Stream *stream, const Segment *segment)
{
    const Reassembly *reassembly = &stream->reassembly;
    uint32_t missed = reassembly->missed_end - reassembly->missed_start;
    uint32_t offset = segment->sequence - reassembly->missed_start;

    if (offset < missed && segment_end(segment) - segment->sequence <= missed - offset &&
        segment_end(segment) != reassembly->late_end)
        decode_late_segment(stream, segment);
    else if (segment->length > 1) /* a keep-alive repeats one byte */
        counters_of(stream)->duplicate_packets += stream->shared->carries_rpc;
}

static void start_at(Reassembly *reassembly, uint32_t sequence)
{
    reassembly->started = true;
    reassembly->next = reassembly->acknowledged = sequence;
}

void reassembly_open(Stream *stream, uint32_t initial)
{
    start_at(&stream->reassembly, initial + 1);
    stream->reassembly.initial = initial;
    stream->reassembly.has_initial = true;
    stream->framer.proven = true;
}

static void start_in_mid_connection(Reassembly *reassembly, const Segment *segment)
{
    start_at(reassembly, segment->sequence);
    reassembly->missed_start = segment->sequence - MIB;
    reassembly->missed_end = segment->sequence;
    reassembly->seeking_start = !could_start_message(segment->bytes, segment->captured);
}

OUT_OF_LINE static void add_while_seeking_start(Stream *stream, const Segment *segment)
{
    Reassembly *reassembly = &stream->reassembly;

    if (sequence_distance(segment->sequence, reassembly->next) < 0)
        start_in_mid_connection(reassembly, segment);
    out_of_order_hold(stream, segment);
    if (!reassembly->seeking_start)
        release_held(stream, segment->time);
    else if (out_of_order_count(stream) > REORDER_DEPTH)
        give_up(stream, FIRST_HOLE);
}

OUT_OF_LINE static void add_out_of_order(Stream *stream, const Segment *segment)
{
    Reassembly *reassembly = &stream->reassembly;
    bool is_ahead = sequence_distance(segment->sequence, reassembly->next) > 0;
    /* What the receiver already had was late only at the tap, and held nothing else up. */
    Micros filled = lacks_acknowledged(reassembly) ? INT64_MIN : segment->time;

    if (is_ahead && !reassembly->out_of_order && framer_has_given_up(stream)) {
        start_at(reassembly, segment->sequence);
        is_ahead = false;
    }
    if (is_ahead) {
        out_of_order_hold(stream, segment);
    } else if (sequence_distance(segment_end(segment), reassembly->next) <= 0) {
        add_old(stream, segment);
    } else {
        pass_on(stream, segment, segment->time);
        release_held(stream, filled);
    }
    while (out_of_order_count(stream) > REORDER_DEPTH && lacks_acknowledged(reassembly))
        give_up(stream, FIRST_HOLE);
}

void reassembly_add(Stream *stream, const Segment *segment)
{
    Reassembly *reassembly = &stream->reassembly;

    if (!reassembly->started)
        start_in_mid_connection(reassembly, segment);
    if (segment_end(segment) == segment->sequence)
        return;
    if (segment->sequence == reassembly->next && !reassembly->out_of_order &&
        !reassembly->seeking_start) {
        pass_on(stream, segment, segment->time);
        return;
    }
    if (reassembly->seeking_start)
        add_while_seeking_start(stream, segment);
    else
        add_out_of_order(stream, segment);
    out_of_order_review(stream);
}

void reassembly_acknowledge(Stream *stream, uint32_t sequence)
{
    Reassembly *reassembly = &stream->reassembly;
    int32_t ahead = sequence_distance(sequence, reassembly->next);

    if (ahead <= 0 && !reassembly->out_of_order) {
        reassembly->acknowledged = sequence;
    } else if (reassembly->started && ahead <= SEQUENCE_JUMP_MAX && !framer_has_given_up(stream) &&
               sequence_distance(sequence, reassembly->acknowledged) > 0) {
        reassembly->acknowledged = sequence;
        out_of_order_review(stream);
    }
}

void reassembly_drain(Stream *stream)
{
    while (stream->reassembly.out_of_order)
        give_up(stream, ALL_ACKNOWLEDGED_HOLES);
}

void reassembly_expire(StreamPool *pool, Micros now)
{
    for (Stream *stream; (stream = out_of_order_overdue(pool, now));)
        give_up(stream, ALL_ACKNOWLEDGED_HOLES);
}

void reassembly_evict(StreamPool *pool)
{
    while (pool->out_of_order_bytes > OUT_OF_ORDER_BYTES_MAX) {
        Stream *stream = out_of_order_overdue(pool, INT64_MAX);

        pool->counters->evicted_buffers +=
            !lacks_acknowledged(&stream->reassembly) && !stream->reassembly.seeking_start;
        reassembly_drain(stream);
    }
}
