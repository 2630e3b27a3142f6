/* Pairing each reply with its call, in whichever order they are seen. */
#ifndef RPCSPY_RPC_PAIRING_H
#define RPCSPY_RPC_PAIRING_H

#include "common/table.h"
#include "rpcspy/decode/transcribe.h"
#include "rpcspy/handle_rules.h"
#include "rpcspy/rpc/arrival.h"

typedef struct {
    Micros timeout;
    uint64_t max_calls;
    bool print_unanswered;
    HandleRules handle_rules;
} PairingSettings;

typedef enum {
    PAIRING_NOT_RPC,
    PAIRING_TAKEN,
    PAIRING_PROVEN,      /* it met its other half, which vouches for it */
    PAIRING_BOTH_PROVEN, /* and that half is in the other direction's present chain */
} PairingResult;

typedef struct Pairing Pairing;

/* `clock` is the engine's. */
Pairing *pairing_new(const PairingSettings *settings, Transcriber *transcriber, Counters *counters,
                     const Micros *clock);
void pairing_free(Pairing *pairing);

PairingResult pairing_take(Pairing *pairing, const Arrival *arrival);

/* For the first eight bytes of what may be a message that is soon to be taken. */
Foresight pairing_foresee(const Pairing *pairing, const Flow *flow, const uint8_t *message);

/* Whether a proven call waits for this reply. */
bool pairing_expects(const Pairing *pairing, const Flow *reply_flow, uint32_t xid);

/* Note the bytes of an unfinished message that need not be kept. */
void pairing_find_data(const Pairing *pairing, const Arrival *arrival, DataSpans *data);

/* A connection has ended with every byte to its client acknowledged. */
void pairing_settle(Pairing *pairing, const Flow *from_client);

/* Give up on whatever has waited too long by `now`. */
void pairing_expire(Pairing *pairing, Micros now);

/* Calls that still wait. */
uint64_t pairing_pending(const Pairing *pairing);

#endif
