/* Cutting a stream's bytes into messages at the record marks (RFC 5531, section 11). */
#ifndef RPCSPY_STREAM_FRAMER_H
#define RPCSPY_STREAM_FRAMER_H

#include "rpcspy/stream/stream.h"

void framer_feed(Stream *stream, Piece piece);

/* Bytes that were sent but are not in the capture. */
void framer_skip(Stream *stream, uint32_t length);

/* No more will come. A message that was never all sent is counted and dropped. */
void framer_close(Stream *stream);

/* Whether the stream has shown itself to be something other than RPC. */
static inline bool framer_has_given_up(const Stream *stream)
{
    const Conversation *conversation = stream->conversation;

    return conversation->is_tls || (!conversation->carries_rpc && !stream->framer.in_message &&
                                    stream->framer.searched >= SEARCH_ALLOWANCE);
}

#endif
