/* Telling a call that was sent again from a new call that has the same xid. */
#ifndef RPCSPY_RPC_REPEAT_H
#define RPCSPY_RPC_REPEAT_H

#include "rpcspy/rpc/answered.h"
#include "rpcspy/rpc/shelf.h"

typedef struct {
    const Arrival *arrival;
    CallHeader header;
    uint32_t digest;
} Sending;

/* Of what a call asks. It leaves out the credential, which changes with each sending under GSS. */
uint32_t call_digest(const Message *call, const CallHeader *header);

bool repeats_pending(const Sending *sending, const Waiting *pending);
bool repeats_answered(const Sending *sending, const Answer *answer, Micros now);

/* Whether a repeat is only the same packet captured again, `gap` after the first copy. */
bool is_second_copy(const Sending *sending, uint32_t first_id, Micros gap);

#endif
