/* Taking a packet down through its headers, to a TCP stream or an RPC datagram. */
#ifndef RPCSPY_NET_DISSECT_H
#define RPCSPY_NET_DISSECT_H

#include "rpcspy/net/fragments.h"
#include "rpcspy/stream/connections.h"

typedef struct {
    Connections *connections;
    Pairing *pairing;
    Counters *counters;
    const Micros *clock;
    Fragments fragments;
} Dissector;

void dissect(Dissector *dissector, Packet *packet, Layer layer);

/* Hand on the datagrams that have waited too long for fragments by `now`, or that must make room.
 */
void dissect_stale_fragments(Dissector *dissector, Micros now);

#endif
