/* From a call and its reply to record lines: run the decoder, and join up what it wrote. */
#ifndef RPCSPY_DECODE_TRANSCRIBE_H
#define RPCSPY_DECODE_TRANSCRIBE_H

#include "rpcspy/counters.h"
#include "rpcspy/decode/program.h"
#include "rpcspy/flow.h"
#include "rpcspy/rpc/header.h"

typedef enum { DETAIL_STATUS, DETAIL_BRIEF, DETAIL_NORMAL, DETAIL_FULL } Detail;

typedef struct {
    const Flow *flow; /* from client to server */
    Micros time, execution_time;
    uint32_t retries, handle_bytes;
    bool skewed;
    const Message *call;
    const CallHeader *call_header;
    const Message *reply; /* NULL, as is its header, where none came */
    const ReplyHeader *reply_header;
} RpcTransaction;

/* Takes a batch of whole lines. */
typedef void LineSink(void *context, const char *lines, size_t length);

typedef struct Transcriber Transcriber;

Transcriber *transcriber_new(Detail detail, Counters *counters, LineSink *sink, void *context);
void transcriber_free(Transcriber *transcriber);

void transcribe(Transcriber *transcriber, const RpcTransaction *transaction);

/* Hand over the lines so far, without waiting for a full batch. */
void transcriber_flush(Transcriber *transcriber);

/* The call's decoder, or NULL. */
const Procedure *transcriber_procedure(const Transcriber *transcriber, const CallHeader *call);

/* Note the bytes of the reply, or else of the call, that no record needs. Only the bodies count. */
void transcriber_find_data(const Transcriber *transcriber, const RpcTransaction *transaction,
                           DataSpans *data);

#endif
