/*
 * The programs stage. In: a call with its reply. Out: record lines, in batches, with numeric hosts.
 *
 * The recorder finds the procedure in its program's table (program.h), runs its decoder on the two
 * bodies, and joins the lists that it filled into a line. Either body may be truncated, malformed
 * or encrypted, and the record then shows what is known and flags the rest. Each program's file
 * names its RFC.
 */
#ifndef RPCSPY_PROGRAMS_RECORD_RECORDER_H
#define RPCSPY_PROGRAMS_RECORD_RECORDER_H

#include "rpcspy/counters.h"
#include "rpcspy/programs/program.h"
#include "rpcspy/programs/record/event.h"
#include "rpcspy/programs/transaction.h"
#include "rpcspy/worker.h"
#include "rpcspy/xdr/message_copy.h"

/* Takes a batch of whole lines. */
typedef void LineSink(void *context, const char *lines, size_t length);

typedef struct Recorder Recorder;

Recorder *recorder_new(Detail detail, Counters *counters, LineSink *sink, void *context);

/*
 * Decode and format on a second thread, if one can be had. The records stay the same. The sink may
 * then be called on that thread, except between a flush and the next record.
 */
Worker *recorder_start_thread(Recorder *recorder);

void recorder_free(Recorder *recorder);

/* Add the few keys that a diagnosis needs to the records of the normal level. */
void recorder_add_clues(Recorder *recorder);

void recorder_write(Recorder *recorder, const RpcTransaction *transaction);
void recorder_write_event(Recorder *recorder, const Event *event);

/* Hand over the lines so far, without waiting for a full batch, and update the counters. */
void recorder_flush(Recorder *recorder);

/* Whether no reply is due. */
bool recorder_is_one_way(const CallHeader *call);

/* Note the bytes of the reply, or else of the call, that no record needs. Only the bodies count. */
void recorder_find_data(Recorder *recorder, const RpcTransaction *transaction, DataSpans *data);

/* That message without them, if it is long enough for the search to pay. */
const Message *recorder_omit_data(Recorder *recorder, const RpcTransaction *transaction,
                                  KeptBytes *kept);

#endif
