/* The table of TCP connections: their opening, their end, and the reuse of their ports. */
#ifndef RPCSPY_STREAM_CONNECTIONS_H
#define RPCSPY_STREAM_CONNECTIONS_H

#include "rpcspy/rpc/pairing.h"
#include "rpcspy/stream/segment.h"

typedef struct Connections Connections;

Connections *connections_new(uint64_t most, Pairing *pairing, Counters *counters,
                             const Micros *clock);

/* Hands on all that waits. */
void connections_free(Connections *connections);

void connections_take(Connections *connections, const Flow *flow, const Segment *segment);

size_t connections_count(const Connections *connections);
Foresight connections_foresee(const Connections *connections, const Flow *flow);

/* Give up on holes and idle connections that have had their time by `now`. */
void connections_expire(Connections *connections, Micros now);

#endif
