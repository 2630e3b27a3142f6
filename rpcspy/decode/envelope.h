/* The keys that come from the RPC headers and the transport, not from a procedure's bodies. */
#ifndef RPCSPY_DECODE_ENVELOPE_H
#define RPCSPY_DECODE_ENVELOPE_H

#include "rpcspy/decode/transcribe.h"

/* At full detail: the xid, the ports and the credential. */
void envelope_put_call(Values *keys, const RpcTransaction *transaction);

/* What a refusal says beyond its status. */
void envelope_put_refusal(Values *keys, const ReplyHeader *reply);

#endif
