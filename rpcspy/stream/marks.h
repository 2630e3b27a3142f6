/* Following record marks (RFC 5531, section 11) from where a message is taken to start. */
#ifndef RPCSPY_STREAM_MARKS_H
#define RPCSPY_STREAM_MARKS_H

#include "rpcspy/stream/stream.h"

/* The usual case: a message that lies whole in its piece is decoded there. False if it doesn't. */
bool marks_take_whole(Stream *stream, Piece *piece);

/* For the others: begin one, then take a step at a time while the framer is `in_message`. */
void marks_begin(Stream *stream, bool aligned);
void marks_continue(Stream *stream, Piece *piece);

/* Bytes that were sent but are not in the capture. */
void marks_skip(Stream *stream, uint32_t length);

/* What was being followed is no message. */
void marks_lose(Stream *stream);

/* No more will come. A message that was never all sent is counted and dropped. */
void marks_close(Stream *stream);

#endif
