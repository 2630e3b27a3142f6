/* A TCP segment (RFC 9293). */
#ifndef RPCSPY_STREAM_SEGMENT_H
#define RPCSPY_STREAM_SEGMENT_H

#include "common/base.h"

enum { TCP_HEADER = 20 }; /* without options */
enum { TCP_FLAG_FIN = 1, TCP_FLAG_SYN = 2, TCP_FLAG_RST = 4, TCP_FLAG_ACK = 16 };

typedef struct {
    const uint8_t *bytes;
    uint32_t captured, length; /* of its data */
    uint32_t sequence, acknowledgment;
    uint8_t flags;
    Micros time;
} Segment;

/* How far `a` is beyond `b`, across the wrap. */
static inline int32_t sequence_distance(uint32_t a, uint32_t b)
{
    return (int32_t)(a - b);
}

/* A FIN takes up a number too. */
static inline uint32_t segment_end(const Segment *segment)
{
    return segment->sequence + segment->length + (segment->flags & TCP_FLAG_FIN);
}

#endif
