/* Cutting a stream's bytes into messages: by the marks, or by a search once they are lost. */
#ifndef RPCSPY_STREAM_FRAMER_H
#define RPCSPY_STREAM_FRAMER_H

#include "rpcspy/stream/stream.h"

void framer_feed(Stream *stream, Piece *piece);

/* Whether the stream has shown itself to be something other than RPC. */
static inline bool framer_has_given_up(const Stream *stream)
{
    const Conversation *conversation = stream->conversation;

    return conversation->is_tls || (!conversation->carries_rpc && !stream->framer.in_message &&
                                    stream->framer.searched >= SEARCH_ALLOWANCE);
}

#endif
