/* Putting segments in order, and deciding when a hole will never be filled. */
#ifndef RPCSPY_STREAM_SEQUENCER_H
#define RPCSPY_STREAM_SEQUENCER_H

#include "rpcspy/stream/segment.h"
#include "rpcspy/stream/stream.h"

/* Begin after a SYN, where a message is known to start. */
void sequencer_open(Stream *stream, uint32_t initial);

void sequencer_add(Stream *stream, const Segment *segment);

/* The receiver has all bytes before `sequence`, whether the capture has or not. */
void sequencer_acknowledge(Stream *stream, uint32_t sequence);

/* Give up on every hole, and hand on all that waits. */
void sequencer_drain(Stream *stream);

/* Give up on holes that have had their time by `now`. */
void backlogs_expire(StreamPool *pool, Micros now);

/* Give up on the oldest holes while too much waits behind them. */
void backlogs_relieve(StreamPool *pool);

#endif
