/* What the pairing keeps, and how a reply finds its call there. */
#ifndef RPCSPY_RPC_MATCH_H
#define RPCSPY_RPC_MATCH_H

#include "rpcspy/rpc/answered.h"
#include "rpcspy/rpc/pairing.h"
#include "rpcspy/rpc/shelf.h"

struct Pairing {
    Shelf calls, one_way_calls, early_replies;
    size_t call_bytes_max;
    const PairingSettings *settings;
    Transcriber *transcriber;
    Counters *counters;
    const Micros *clock;
    Answered answered;
};

Shelf *shelf_for(Pairing *pairing, const CallHeader *call);

bool answers(const Flow *reply, uint32_t xid, const Waiting *call);
Waiting *find_call(const Pairing *pairing, const Flow *reply, uint32_t xid);

/* Whether the two are real, though either may have been found by a search. */
bool believable(const Arrival *call, const Arrival *reply);

/* Set if this reply has been seen before. */
const Answer *earlier_answer(const Pairing *pairing, const Arrival *reply);

#endif
