/* How a wait ends: in a record, or in a count of what was missed. */
#ifndef RPCSPY_RPC_OUTCOME_H
#define RPCSPY_RPC_OUTCOME_H

#include "rpcspy/rpc/match.h"

/* The call alone, as yet with no reply. */
RpcTransaction transaction_of(const Pairing *pairing, const Waiting *call);

/* Each of these takes its Waiting off the shelf. */
void conclude(Pairing *pairing, Waiting *call, const Arrival *reply);
void abandon_call(Pairing *pairing, Shelf *shelf, Waiting *call);
void abandon_reply(Pairing *pairing, Waiting *reply);

/* After a silence, a message comes before the timers that would have dealt with its call. */
bool abandon_if_overdue(Pairing *pairing, Waiting *call);

#endif
