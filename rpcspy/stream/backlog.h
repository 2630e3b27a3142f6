/* The segments that wait behind a hole, and how long they wait. */
#ifndef RPCSPY_STREAM_BACKLOG_H
#define RPCSPY_STREAM_BACKLOG_H

#include "rpcspy/stream/segment.h"
#include "rpcspy/stream/stream.h"

static inline bool lacks_acknowledged(const Sequencer *sequencer)
{
    return sequence_distance(sequencer->acknowledged, sequencer->next) > 0;
}

/* Keep a copy, in order of sequence. */
void backlog_hold(Stream *stream, const Segment *segment);

/* NULL if none is held. */
const Segment *backlog_first(const Stream *stream);
void backlog_drop_first(Stream *stream);
uint32_t backlog_count(const Stream *stream);

/* After any change: begin the wait, end it, or begin it again if it is now for something else. */
void backlog_review(Stream *stream);

/* A stream whose wait is over by `now`, or NULL. */
Stream *backlog_overdue(const StreamPool *pool, Micros now);

#endif
