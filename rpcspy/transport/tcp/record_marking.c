#include "rpcspy/transport/tcp/record_marking.h"

#include "rpcspy/transport/tcp/resync.h"

static void leave_message(Stream *stream)
{
    Framer *framer = &stream->framer;

    message_buffer_end(stream->framer.message);
    framer->in_message = false;
    framer->last_fragment = false;
    framer->fragment_left = 0;
    framer->carried = 0;
}

void marks_lose(Stream *stream)
{
    leave_message(stream);
    stream->framer.proven = stream->framer.in_step = false;
    stream->framer.chain++;
}

/* The bytes after a record mark are no RPC message. */
OUT_OF_LINE static void reject(Stream *stream)
{
    if (stream->framer.proven && stream->shared->carries_rpc) {
        counters_of(stream)->invalid_messages++;
    } else if (stream->framer.proven) {
        stream->framer.is_foreign = true;
        stream->framer.searched = RESYNC_BYTES_MAX;
    }
    marks_lose(stream);
}

static inline void note_call(Stream *stream, uint32_t xid)
{
    Framer *framer = &stream->framer;

    if (framer->hidden && framer->has_xid)
        counters_of(stream)->hidden_calls += calls_hidden(framer, xid);
    framer->hidden = 0;
    framer->last_xid = xid;
    framer->has_xid = true;
}

/* A proven reply tells the other direction which xids to expect, and may prove its framing. */
OUT_OF_LINE static void confirm_caller(Stream *caller, uint32_t xid, PairingResult result)
{
    Framer *framer = &caller->framer;

    if (!framer->has_xid || (result == PAIRING_BOTH_PROVEN && framer->in_step))
        note_call(caller, xid);
    framer->proven = result == PAIRING_BOTH_PROVEN && framer->in_step;
}

ALWAYS_INLINE bool hand_over(Stream *stream, Message message, Micros time)
{
    Framer *framer = &stream->framer;
    Arrival arrival = {.flow = &stream->flow,
                       .message = message,
                       .time = time,
                       .proven = framer->proven,
                       .chain = framer->chain,
                       .peer_chain = stream->peer->framer.chain,
                       .connected = stream->shared->first_seen};
    PairingResult result = pairing_take(stream->shared->pool->pairing, &arrival);

    if (result == PAIRING_NOT_RPC)
        return false;
    framer->proven |= result >= PAIRING_PROVEN;
    if (!framer->proven)
        return true;
    stream->shared->carries_rpc = true;
    if (is_call(message.extents->bytes))
        note_call(stream, arrival_xid(&arrival));
    else if (!stream->peer->framer.proven)
        confirm_caller(stream->peer, arrival_xid(&arrival), result);
    return true;
}

bool marks_take_whole(Stream *stream, StreamData *data)
{
    uint32_t length = data->length < HEADER_BYTES ? 0 : load32(data->bytes) ^ LAST_FRAGMENT;
    Extent extent;

    if (length < RPC_SIGNATURE_BYTES || length > data->length - MARK_BYTES)
        return false;
    extent = (Extent){data->bytes + MARK_BYTES, 0, length};
    if (hand_over(stream, (Message){&extent, 1, length}, data->time))
        stream_data_advance(data, MARK_BYTES + length);
    else
        reject(stream);
    return true;
}

static uint32_t total_length(const Framer *framer)
{
    return framer->last_fragment ? framer->message->length + framer->fragment_left : MESSAGE_MAX;
}

static void finish_message(Stream *stream)
{
    Framer *framer = &stream->framer;
    Message message = {0};

    /* With no traffic to compare it with, a message that fills its segments is believed. */
    if (framer->aligned && !stream->shared->carries_rpc && !framer->is_foreign)
        framer->proven = true;
    framer->proven |= framer->expected;
    if (framer->message)
        message = message_buffer_message(framer->message, total_length(framer));
    if (message.count == 0 || (message.extents->length < 8 && message.length >= 8)) {
        counters_of(stream)->cut_messages += framer->message && framer->proven;
    } else if (!hand_over(stream, message, framer->time)) {
        reject(stream);
        return;
    }
    leave_message(stream);
}

static void read_mark(Stream *stream, StreamData *data)
{
    Framer *framer = &stream->framer;
    uint32_t step = LESSER(data->length, (uint32_t)(MARK_BYTES - framer->carried)), mark;

    memcpy(framer->carry + framer->carried, data->bytes, step);
    stream_data_advance(data, step);
    framer->carried += step;
    if (framer->carried < MARK_BYTES)
        return;
    mark = load32(framer->carry);
    framer->carried = 0;
    framer->fragment_left = mark & ~LAST_FRAGMENT;
    framer->last_fragment = mark & LAST_FRAGMENT;
    if (framer->fragment_left >= MESSAGE_MAX - (framer->message ? framer->message->length : 0)) {
        counters_of(stream)->over_limit += stream->shared->carries_rpc &&
                                           data->length >= RPC_SIGNATURE_BYTES &&
                                           rpc_kind_strictly(data->bytes, data->length);
        reject(stream);
    }
}

/* It stops after a message's first bytes to test them, before a false length swallows much. */
static void read_fragment(Stream *stream, StreamData *data)
{
    Framer *framer = &stream->framer;
    MessageBuffer *message = framer->message;
    uint32_t step = LESSER(data->length, framer->fragment_left);
    bool in_signature = message && message->length < RPC_SIGNATURE_BYTES;

    if (in_signature)
        step = LESSER(step, RPC_SIGNATURE_BYTES - message->length);
    if (message)
        message_buffer_add(message, data->bytes, step, total_length(framer));
    framer->fragment_left -= step;
    stream_data_advance(data, step);
    if (in_signature && message->kept == RPC_SIGNATURE_BYTES &&
        !rpc_kind(message->bytes, RPC_SIGNATURE_BYTES))
        reject(stream);
}

void marks_continue(Stream *stream, StreamData *data)
{
    Framer *framer = &stream->framer;

    framer->time = data->time;
    if (framer->fragment_left == 0)
        read_mark(stream, data);
    else
        read_fragment(stream, data);
    if (!framer->in_message || !framer->last_fragment || framer->fragment_left > 0)
        return;
    if (framer->proven || could_start_message(data->bytes, data->length))
        finish_message(stream);
    else
        marks_lose(stream);
}

void marks_begin(Stream *stream, bool aligned)
{
    stream->framer.in_message = stream->framer.in_step = true;
    stream->framer.expected = false;
    stream->framer.aligned = aligned;
    stream->framer.carried = 0;
    message_buffer_start(&stream->shared->pool->messages, &stream->flow, &stream->framer.message);
}

void marks_skip(Stream *stream, uint32_t length)
{
    Framer *framer = &stream->framer;
    uint32_t step = LESSER(length, framer->fragment_left);
    bool loses_mark = length > step;

    if (framer->message && step > 0)
        message_buffer_skip(framer->message, step, total_length(framer));
    framer->fragment_left -= step;
    if (framer->in_message && (loses_mark || (framer->last_fragment && !framer->fragment_left)))
        finish_message(stream);
    if (loses_mark) {
        leave_message(stream);
        framer->proven = framer->in_step = false;
        framer->hidden = LESSER(framer->hidden + (length - step), (uint32_t)MESSAGE_MAX);
    }
}

void marks_close(Stream *stream)
{
    if (stream->framer.message && stream->framer.proven && stream->shared->carries_rpc)
        counters_of(stream)->cut_messages++;
    leave_message(stream);
}
