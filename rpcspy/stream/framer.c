#include "rpcspy/stream/framer.h"

#include "rpcspy/stream/assembly.h"
#include "rpcspy/stream/marks.h"
#include "rpcspy/stream/search.h"

enum { NFS_PORT = 2049 };

/* In mid-segment, even an expected call must also end where a message could start. */
static void begin_at_header(Stream *stream, const uint8_t *header, bool aligned)
{
    marks_begin(stream, aligned);
    if (is_expected(stream, header)) {
        stream->framer.expected = true;
        stream->framer.proven = aligned || !is_call(header + MARK_BYTES);
        stream->framer.chain++;
    }
}

/* A header that began in the last bytes of earlier pieces. */
static bool resume_in_carry(Stream *stream, const Piece *piece)
{
    Framer *framer = &stream->framer;
    uint8_t joined[2 * HEADER_BYTES];
    uint32_t carried = framer->carried, added = LESSER(piece->length, (uint32_t)HEADER_BYTES), at;

    memcpy(mempcpy(joined, framer->carry, carried), piece->bytes, added);
    at = find_header(joined, carried + added, carried);
    if (at == carried)
        return false;
    framer->chain += at > 0;
    begin_at_header(stream, joined + at, false);
    for (Piece start = {joined + at, carried - at, false, piece->time}; start.length > 0;)
        marks_continue(stream, &start);
    return true;
}

static void carry_tail(Framer *framer, Piece *piece)
{
    uint32_t fresh = LESSER(piece->length, (uint32_t)HEADER_BYTES - 1);
    uint32_t old = LESSER(framer->carried, HEADER_BYTES - 1 - fresh);

    framer->in_step = false;
    framer->chain += old < framer->carried || fresh < piece->length;
    memmove(framer->carry, framer->carry + framer->carried - old, old);
    memcpy(framer->carry + old, piece->bytes + piece->length - fresh, fresh);
    framer->carried = (uint8_t)(old + fresh);
    framer->searched = LESSER(framer->searched + piece->length, (uint32_t)SEARCH_ALLOWANCE);
    piece_advance(piece, piece->length);
}

OUT_OF_LINE static void search(Stream *stream, Piece *piece)
{
    Framer *framer = &stream->framer;
    bool only_at_start = framer_has_given_up(stream);
    uint32_t before = only_at_start ? 1 : piece->length, at;

    if (!only_at_start && framer->carried > 0 && resume_in_carry(stream, piece))
        return;
    at = find_header(piece->bytes, piece->length, before);
    if (at == before) {
        carry_tail(framer, piece);
        return;
    }
    framer->chain += at > 0 || framer->carried > 0;
    piece_advance(piece, at);
    begin_at_header(stream, piece->bytes, piece->starts_segment);
}

/* An unexpected reply would give no record anyway, so any call is worth more. */
static bool is_likelier(const Stream *stream, const uint8_t *header, bool aligned)
{
    const Framer *framer = &stream->framer;
    bool follows_reply = framer->assembly && !is_call(framer->assembly->bytes);

    return is_expected(stream, header) ||
           (!framer->aligned && (aligned || (follows_reply && is_call(header + MARK_BYTES))));
}

/* A message on trial may be false and long. It gives way to a likelier header inside it. */
OUT_OF_LINE static void challenge(Stream *stream, Piece *piece)
{
    const Framer *framer = &stream->framer;
    uint32_t span = LESSER(piece->length, framer->fragment_left);

    if (framer->expected || (framer->assembly && framer->assembly->kept < RPC_SIGNATURE_BYTES))
        return;
    for (uint32_t at = 0; at < span; at++) {
        at += find_header(piece->bytes + at, piece->length - at, span - at);
        if (at == span)
            return;
        if (is_likelier(stream, piece->bytes + at, at == 0 && piece->starts_segment)) {
            marks_lose(stream);
            piece_advance(piece, at);
            begin_at_header(stream, piece->bytes, piece->starts_segment);
            return;
        }
    }
}

/* RFC 9289 switches to TLS between two messages. In mid-connection, only the port can tell. */
static bool turns_to_tls(Stream *stream, const Piece *piece)
{
    Conversation *conversation = stream->conversation;
    bool is_rpc =
        conversation->carries_rpc ? stream->framer.proven : flow_uses_port(&stream->flow, NFS_PORT);

    if (!conversation->is_tls && is_rpc && is_tls_record(piece) &&
        (conversation->carries_rpc || load16(piece->bytes + 3) + 5U == piece->length)) {
        conversation->is_tls = true;
        counters_of(stream)->tls_connections++;
    }
    return conversation->is_tls;
}

void framer_feed(Stream *stream, Piece *piece)
{
    Framer *framer = &stream->framer;

    while (piece->length > 0) {
        if (framer->in_message) {
            if (!framer->proven)
                challenge(stream, piece);
            marks_continue(stream, piece);
        } else if (framer->proven && marks_take_whole(stream, piece)) {
            continue;
        } else if (turns_to_tls(stream, piece)) {
            return;
        } else if (framer->proven) {
            marks_begin(stream, piece->starts_segment);
        } else {
            search(stream, piece);
        }
    }
}
