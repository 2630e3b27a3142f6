#include "rpcspy/stream/marks.h"

#include "rpcspy/stream/assembly.h"
#include "rpcspy/stream/search.h"

static void leave_message(Stream *stream)
{
    Framer *framer = &stream->framer;

    assembly_end(stream);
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

/* What stood where a message should start is none. */
static void reject(Stream *stream)
{
    if (stream->framer.proven && stream->conversation->carries_rpc) {
        counters_of(stream)->invalid_messages++;
    } else if (stream->framer.proven) {
        stream->framer.is_foreign = true;
        stream->framer.searched = SEARCH_ALLOWANCE;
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

/* A proven reply tells the other direction which xids to expect, and may vouch for its framing. */
static void enlighten(Stream *caller, uint32_t xid, PairingResult result)
{
    Framer *framer = &caller->framer;

    if (!framer->has_xid || (result == PAIRING_BOTH_PROVEN && framer->in_step))
        note_call(caller, xid);
    framer->proven = result == PAIRING_BOTH_PROVEN && framer->in_step;
}

static inline bool hand_over(Stream *stream, Message message, Micros time)
{
    Framer *framer = &stream->framer;
    Arrival arrival = {.flow = &stream->flow,
                       .message = message,
                       .time = time,
                       .proven = framer->proven,
                       .chain = framer->chain,
                       .peer_chain = stream->peer->framer.chain,
                       .connected = stream->conversation->first_seen};
    PairingResult result = pairing_take(stream->conversation->pool->pairing, &arrival);

    if (result == PAIRING_NOT_RPC)
        return false;
    framer->proven |= result >= PAIRING_PROVEN;
    if (!framer->proven)
        return true;
    stream->conversation->carries_rpc = true;
    if (is_call(message.extents->bytes))
        note_call(stream, arrival_xid(&arrival));
    else if (!stream->peer->framer.proven)
        enlighten(stream->peer, arrival_xid(&arrival), result);
    return true;
}

bool marks_take_whole(Stream *stream, Piece *piece)
{
    uint32_t length = piece->length < HEADER_BYTES ? 0 : load32(piece->bytes) ^ LAST_FRAGMENT;
    Extent extent;

    if (length < RPC_SIGNATURE_BYTES || length > piece->length - MARK_BYTES)
        return false;
    extent = (Extent){piece->bytes + MARK_BYTES, 0, length};
    if (hand_over(stream, (Message){&extent, 1, length}, piece->time))
        piece_advance(piece, MARK_BYTES + length);
    else
        reject(stream);
    return true;
}

static uint32_t total_length(const Framer *framer)
{
    return framer->last_fragment ? framer->assembly->length + framer->fragment_left : MESSAGE_MAX;
}

static void finish_message(Stream *stream)
{
    Framer *framer = &stream->framer;
    Message message = {0};

    /* With no traffic to compare it with, a message that fills its segments is believed. */
    if (framer->aligned && !stream->conversation->carries_rpc && !framer->is_foreign)
        framer->proven = true;
    framer->proven |= framer->expected;
    if (framer->assembly)
        message = assembly_message(framer->assembly, total_length(framer));
    if (message.count == 0 || (message.extents->length < 8 && message.length >= 8)) {
        counters_of(stream)->cut_messages += framer->assembly && framer->proven;
    } else if (!hand_over(stream, message, framer->time)) {
        reject(stream);
        return;
    }
    leave_message(stream);
}

static void read_mark(Stream *stream, Piece *piece)
{
    Framer *framer = &stream->framer;
    uint32_t step = LESSER(piece->length, (uint32_t)(MARK_BYTES - framer->carried)), mark;

    memcpy(framer->carry + framer->carried, piece->bytes, step);
    piece_advance(piece, step);
    framer->carried += step;
    if (framer->carried < MARK_BYTES)
        return;
    mark = load32(framer->carry);
    framer->carried = 0;
    framer->fragment_left = mark & ~LAST_FRAGMENT;
    framer->last_fragment = mark & LAST_FRAGMENT;
    if (framer->fragment_left >= MESSAGE_MAX - (framer->assembly ? framer->assembly->length : 0)) {
        counters_of(stream)->over_limit += stream->conversation->carries_rpc &&
                                           piece->length >= RPC_SIGNATURE_BYTES &&
                                           rpc_kind_strictly(piece->bytes, piece->length);
        reject(stream);
    }
}

/* It stops after a message's first bytes to test them, before a false length swallows much. */
static void read_fragment(Stream *stream, Piece *piece)
{
    Framer *framer = &stream->framer;
    Assembly *assembly = framer->assembly;
    uint32_t step = LESSER(piece->length, framer->fragment_left);
    bool in_signature = assembly && assembly->length < RPC_SIGNATURE_BYTES;

    if (in_signature)
        step = LESSER(step, RPC_SIGNATURE_BYTES - assembly->length);
    if (assembly)
        assembly_add(assembly, piece->bytes, step, total_length(framer));
    framer->fragment_left -= step;
    piece_advance(piece, step);
    if (in_signature && assembly->kept == RPC_SIGNATURE_BYTES &&
        !rpc_kind(assembly->bytes, RPC_SIGNATURE_BYTES))
        reject(stream);
}

void marks_continue(Stream *stream, Piece *piece)
{
    Framer *framer = &stream->framer;

    framer->time = piece->time;
    if (framer->fragment_left == 0)
        read_mark(stream, piece);
    else
        read_fragment(stream, piece);
    if (!framer->in_message || !framer->last_fragment || framer->fragment_left > 0)
        return;
    if (framer->proven || could_start_message(piece->bytes, piece->length))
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
    assembly_start(stream);
}

void marks_skip(Stream *stream, uint32_t length)
{
    Framer *framer = &stream->framer;
    uint32_t step = LESSER(length, framer->fragment_left);
    bool loses_mark = length > step;

    if (framer->assembly && step > 0)
        assembly_skip(framer->assembly, step, total_length(framer));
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
    if (stream->framer.assembly && stream->framer.proven && stream->conversation->carries_rpc)
        counters_of(stream)->cut_messages++;
    leave_message(stream);
}
