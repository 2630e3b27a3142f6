/*
 * With thousands of connections, their state outgrows the processor's cache, and each packet would
 * wait for memory several times over. So packets stand in a short line while what they will need is
 * fetched. They leave in order, and this changes no record.
 */
#ifndef RPCSPY_NET_LOOKAHEAD_H
#define RPCSPY_NET_LOOKAHEAD_H

#include "rpcspy/limits.h"
#include "rpcspy/net/dissect.h"

enum { LOOKAHEAD_PACKETS = 16, LOOKAHEAD_BYTES = 1600, LOOKAHEAD_CONNECTIONS = 512 / SHRINK + 1 };

typedef struct {
    Packet packet;
    Foresight connection, call;
    uint8_t bytes[LOOKAHEAD_BYTES];
} Ahead;

/* All zeros is empty. */
typedef struct {
    uint32_t first, count;
    Ahead line[LOOKAHEAD_PACKETS];
} Lookahead;

/* Copy in a packet of up to LOOKAHEAD_BYTES. There must be room. */
void lookahead_add(Lookahead *lookahead, const Dissector *dissector, const Packet *packet,
                   Layer layer);

/* The oldest packet, which lasts until the next is added. There must be one. */
static inline Packet *lookahead_take(Lookahead *lookahead)
{
    lookahead->count--;
    return &lookahead->line[lookahead->first++ % LOOKAHEAD_PACKETS].packet;
}

#endif
