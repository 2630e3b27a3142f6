#include "rpcspy/rpc/pairing.h"

#include <stdlib.h>

#include "rpcspy/limits.h"
#include "rpcspy/programs/nfs.h"
#include "rpcspy/rpc/repeat.h"

/* A shorter call costs less to copy whole than to search for file data. */
enum { SHORT_CALL = 512 };

struct Pairing {
    Shelf calls, one_way_calls, early_replies;
    size_t call_bytes_max;
    const PairingSettings *settings;
    Transcriber *transcriber;
    Counters *counters;
    const Micros *clock;
    Answered answered;
};

Pairing *pairing_new(const PairingSettings *settings, Transcriber *transcriber, Counters *counters,
                     const Micros *clock)
{
    Pairing *pairing = allocate_zeroed(sizeof *pairing);

    pairing->call_bytes_max = GREATER(settings->max_calls * CALL_BYTES_ALLOWANCE, 8 * MIB);
    pairing->settings = settings;
    pairing->transcriber = transcriber;
    pairing->counters = counters;
    pairing->clock = clock;
    return pairing;
}

void pairing_free(Pairing *pairing)
{
    shelf_free(&pairing->calls);
    shelf_free(&pairing->one_way_calls);
    shelf_free(&pairing->early_replies);
    free(pairing);
}

static inline Shelf *shelf_for(Pairing *pairing, const CallHeader *call)
{
    const Procedure *procedure;

    if (call->program == NFS_PROGRAM)
        return &pairing->calls;
    procedure = transcriber_procedure(pairing->transcriber, call);
    return procedure && procedure->one_way ? &pairing->one_way_calls : &pairing->calls;
}

/* Over UDP, a server with several addresses may answer from another than the one called. */
static inline bool answers(const Flow *reply, uint32_t xid, const Waiting *call)
{
    const Flow *flow = &call->flow;

    return xid == call->xid && reply->is_tcp == flow->is_tcp &&
           reply->source_port == flow->target_port &&
           (reply->target_port == flow->source_port || reply->target_port == call->first_port) &&
           address_equal(&reply->target, &flow->source) &&
           (!flow->is_tcp || address_equal(&reply->source, &flow->target));
}

static inline Waiting *find_on(const Shelf *shelf, const Flow *reply, uint32_t xid, uint64_t key)
{
    Waiting *found = NULL;

    for (Waiting *call = shelf_first(shelf, key); call; call = shelf_next(call)) {
        if (!answers(reply, xid, call))
            continue;
        if (address_equal(&reply->source, &call->flow.target))
            return call;
        found = found ? found : call;
    }
    return found;
}

static inline Waiting *find_call(const Pairing *pairing, const Flow *reply, uint32_t xid)
{
    uint64_t key = shelf_key(&reply->target, xid);
    Waiting *call = find_on(&pairing->calls, reply, xid, key);

    return call ? call : find_on(&pairing->one_way_calls, reply, xid, key);
}

static inline RpcTransaction transaction_of(const Pairing *pairing, const Waiting *call)
{
    const HandleRules *rules = &pairing->settings->handle_rules;

    return (RpcTransaction){.flow = &call->flow,
                            .time = call->arrival.time,
                            .retries = call->retries,
                            .handle_bytes = handle_rules_bytes(rules, &call->flow.target),
                            .call = &call->arrival.message,
                            .call_header = &call->header};
}

static void write_transaction(Pairing *pairing, Waiting *call, const Arrival *reply)
{
    RpcTransaction transaction = transaction_of(pairing, call);
    ReplyHeader header;

    rpc_read_reply(&reply->message, &call->header, &header);
    call->flow.target = reply->flow->source;
    transaction.time = reply->time;
    transaction.skewed = reply->time < call->arrival.time;
    transaction.execution_time = transaction.skewed ? 0 : reply->time - call->arrival.time;
    transaction.reply = &reply->message;
    transaction.reply_header = &header;
    transcribe(pairing->transcriber, &transaction);
    pairing->counters->transactions++;
}

static void complete(Pairing *pairing, Waiting *call, const Arrival *reply)
{
    Answer answer = {.digest = call->digest,
                     .client_port = call->flow.source_port,
                     .datagram_id = (uint16_t)call->arrival.datagram_id};

    if (call->answered)
        pairing->counters->repeated_replies++;
    else
        write_transaction(pairing, call, reply);
    answered_note(&pairing->answered, &call->flow, call->xid, answer, *pairing->clock);
    shelf_remove(shelf_for(pairing, &call->header), call);
}

static void abandon_call(Pairing *pairing, Shelf *shelf, Waiting *call)
{
    bool one_way = shelf == &pairing->one_way_calls;
    RpcTransaction transaction = transaction_of(pairing, call);

    if (!call->arrival.proven) {
        pairing->counters->unproven_messages++;
    } else if (!call->answered) {
        ++*(one_way ? &pairing->counters->transactions : &pairing->counters->unanswered_calls);
        if (one_way || pairing->settings->print_unanswered)
            transcribe(pairing->transcriber, &transaction);
    }
    shelf_remove(shelf, call);
}

/*
 * File data can hold a call, and other file data its reply. But between writing the one and
 * reading the other the client must send a real call, which breaks the false call's chain.
 */
static inline bool believable(const Arrival *call, const Arrival *reply)
{
    return call->proven || reply->proven || call->chain == reply->peer_chain;
}

static const Answer *earlier_answer(const Pairing *pairing, const Arrival *reply)
{
    Flow call = flow_reversed(reply->flow);
    const Answer *answer =
        answered_find(&pairing->answered, &call, arrival_xid(reply), *pairing->clock);

    return answer && (call.is_tcp || answer->client_port == call.source_port) ? answer : NULL;
}

static void abandon_reply(Pairing *pairing, Waiting *reply)
{
    Waiting *call = find_call(pairing, &reply->flow, reply->xid);

    if (call && believable(&call->arrival, &reply->arrival))
        complete(pairing, call, &reply->arrival);
    else if (!reply->arrival.proven)
        pairing->counters->unproven_messages++;
    else if (earlier_answer(pairing, &reply->arrival))
        pairing->counters->repeated_replies++;
    else
        pairing->counters->replies_without_calls++;
    shelf_remove(&pairing->early_replies, reply);
}

/*
 * The earliest reply that was seen before this call. One that is stamped well before it may answer
 * a sending that was missed, so it is used only if no other comes.
 */
static Waiting *find_early_reply(const Pairing *pairing, const Waiting *call)
{
    Waiting *reply = shelf_first(&pairing->early_replies, call->by_key.hash), *found = NULL;

    for (; reply; reply = shelf_next(reply))
        if (answers(&reply->flow, reply->xid, call) &&
            believable(&call->arrival, &reply->arrival) &&
            call->arrival.time - reply->arrival.time <= REORDER_GRACE)
            found = reply;
    return found;
}

static void note_resending(Pairing *pairing, Waiting *call, const Sending *sending)
{
    const Arrival *arrival = sending->arrival;

    if (is_second_copy(sending, call->arrival.datagram_id,
                       llabs(arrival->time - call->last_sent))) {
        pairing->counters->repeated_packets++;
        return;
    }
    if (call->arrival.proven && !arrival->proven && flow_equal(arrival->flow, &call->flow)) {
        pairing->counters->unproven_messages++;
        return;
    }
    pairing->counters->retransmitted_calls++;
    call->retries++;
    call->last_sent = arrival->time;
    call->flow.source_port = arrival->flow->source_port;
    call->arrival.datagram_id = arrival->datagram_id;
    call->arrival.chain = arrival->chain;
    call->arrival.proven |= arrival->proven;
    /* A datagram that lacks fragments is handed on late, perhaps after its second sending. */
    if (!arrival->flow->is_tcp && call->arrival.time - arrival->time < SECOND)
        call->arrival.time = LESSER(call->arrival.time, arrival->time);
    /* The client still cares, so the wait starts again. */
    call->shelved = *pairing->clock;
    queue_renew(&shelf_for(pairing, &call->header)->queue, &call->by_age);
}

static bool was_answered(Pairing *pairing, const Sending *sending)
{
    Micros now = *pairing->clock;
    const Answer *answer =
        answered_find(&pairing->answered, sending->arrival->flow, sending->header.xid, now);

    if (!answer || !repeats_answered(sending, answer, now))
        return false;
    if (is_second_copy(sending, answer->datagram_id, answer_age(answer, now)))
        pairing->counters->repeated_packets++;
    else
        pairing->counters->retransmitted_calls++;
    return true;
}

static inline void make_room(Pairing *pairing, Shelf *shelf, uint64_t key)
{
    size_t bytes_max = shelf == &pairing->calls ? pairing->call_bytes_max : 8 * MIB;
    Waiting *evicted = shelf_crowded(shelf, key);

    while (evicted || shelf->table.count >= pairing->settings->max_calls ||
           shelf->bytes > bytes_max) {
        pairing->counters->evicted_calls++;
        abandon_call(pairing, shelf, evicted ? evicted : shelf_oldest(shelf));
        evicted = NULL;
    }
}

static inline Waiting *shelve_call(Pairing *pairing, Shelf *shelf, uint64_t key,
                                   const Sending *sending)
{
    const Arrival *arrival = sending->arrival;
    DataSpans data;
    Waiting *call;

    data.count = 0;
    if (arrival->message.extents->length > SHORT_CALL)
        pairing_find_data(pairing, arrival, &data);
    make_room(pairing, shelf, key);
    call = shelf_add(shelf, key, arrival, &data, *pairing->clock);
    call->arrival.proven &= sending->header.rpc_version == 2;
    call->header = sending->header;
    call->digest = sending->digest;
    call->retries = 0;
    call->last_sent = arrival->time;
    call->first_port = arrival->flow->source_port;
    call->answered = was_answered(pairing, sending);
    return call;
}

static PairingResult take_call(Pairing *pairing, const Arrival *arrival)
{
    Sending sending;
    Waiting *call, *reply;
    Shelf *shelf;
    uint64_t key;

    if (!rpc_read_call(&arrival->message, &sending.header)) {
        pairing->counters->cut_messages++;
        return PAIRING_TAKEN;
    }
    pairing->counters->calls += arrival->proven;
    sending.arrival = arrival;
    sending.digest = call_digest(&arrival->message, &sending.header);
    shelf = shelf_for(pairing, &sending.header);
    key = shelf_key(&arrival->flow->source, sending.header.xid);
    for (call = shelf_first(shelf, key); call; call = shelf_next(call))
        if (repeats_pending(&sending, call)) {
            note_resending(pairing, call, &sending);
            return PAIRING_TAKEN;
        }
    call = shelve_call(pairing, shelf, key, &sending);
    if (!pairing->early_replies.table.count || !(reply = find_early_reply(pairing, call)))
        return PAIRING_TAKEN;
    complete(pairing, call, &reply->arrival);
    shelf_remove(&pairing->early_replies, reply);
    return PAIRING_PROVEN;
}

static bool is_shelved(const Shelf *shelf, const Arrival *arrival, uint64_t key)
{
    for (Waiting *reply = shelf_first(shelf, key); reply; reply = shelf_next(reply))
        if (reply->xid == arrival_xid(arrival) && flow_equal(&reply->flow, arrival->flow))
            return true;
    return false;
}

/* Its call may be just behind it, or held up by a hole. */
static void shelve_reply(Pairing *pairing, const Arrival *arrival)
{
    static const DataSpans tail = {.spans = {{EARLY_REPLY_KEPT_MAX, UINT32_MAX}}, .count = 1};
    Shelf *shelf = &pairing->early_replies;
    uint64_t key = shelf_key(&arrival->flow->target, arrival_xid(arrival));
    Waiting *evicted = shelf_crowded(shelf, key);

    if (earlier_answer(pairing, arrival) || is_shelved(shelf, arrival, key)) {
        pairing->counters->repeated_replies++;
        return;
    }
    while (evicted || shelf->bytes > EARLY_REPLY_BYTES_MAX) {
        pairing->counters->evicted_replies++;
        abandon_reply(pairing, evicted ? evicted : shelf_oldest(shelf));
        evicted = NULL;
    }
    shelf_add(shelf, key, arrival, &tail, *pairing->clock);
}

static PairingResult take_reply(Pairing *pairing, const Arrival *arrival)
{
    Waiting *call = find_call(pairing, arrival->flow, arrival_xid(arrival));
    bool in_chain;

    pairing->counters->replies += arrival->proven;
    if (!call || !believable(&call->arrival, arrival)) {
        shelve_reply(pairing, arrival);
        return PAIRING_TAKEN;
    }
    in_chain = call->arrival.chain == arrival->peer_chain;
    complete(pairing, call, arrival);
    return in_chain ? PAIRING_BOTH_PROVEN : PAIRING_PROVEN;
}

PairingResult pairing_take(Pairing *pairing, const Arrival *arrival)
{
    const Extent *head = arrival->message.extents;
    RpcKind kind = rpc_kind(head->bytes, head->length);

    if (kind == RPC_NEITHER || arrival->message.length < RPC_SIGNATURE_BYTES)
        return PAIRING_NOT_RPC;
    return kind == RPC_CALL ? take_call(pairing, arrival) : take_reply(pairing, arrival);
}

bool pairing_expects(const Pairing *pairing, const Flow *reply_flow, uint32_t xid)
{
    const Waiting *call = find_call(pairing, reply_flow, xid);

    return call && call->arrival.proven;
}

void pairing_find_data(const Pairing *pairing, const Arrival *arrival, DataSpans *data)
{
    const Message *message = &arrival->message;
    RpcKind kind = rpc_kind(message->extents->bytes, message->extents->length);
    const Waiting *call;
    RpcTransaction transaction;
    CallHeader call_header;
    ReplyHeader reply_header;

    data->count = 0;
    if (kind == RPC_CALL && rpc_read_call(message, &call_header)) {
        transaction = (RpcTransaction){.call = message, .call_header = &call_header};
        transcriber_find_data(pairing->transcriber, &transaction, data);
    } else if (kind == RPC_REPLY &&
               (call = find_call(pairing, arrival->flow, arrival_xid(arrival)))) {
        transaction = transaction_of(pairing, call);
        rpc_read_reply(message, &call->header, &reply_header);
        transaction.reply = message;
        transaction.reply_header = &reply_header;
        transcriber_find_data(pairing->transcriber, &transaction, data);
    } else if (message->extents->length >= EARLY_REPLY_KEPT_MAX) {
        *data = (DataSpans){.spans = {{EARLY_REPLY_KEPT_MAX, message->length}}, .count = 1};
    }
}

void pairing_settle(Pairing *pairing, const Flow *from_client)
{
    answered_forget(&pairing->answered, from_client);
}

static void expire_calls(Pairing *pairing, Shelf *shelf, Micros before)
{
    for (Waiting *call; (call = shelf_oldest(shelf)) && call->shelved < before;)
        abandon_call(pairing, shelf, call);
}

void pairing_expire(Pairing *pairing, Micros now)
{
    Shelf *replies = &pairing->early_replies;

    for (Waiting *reply;
         (reply = shelf_oldest(replies)) && reply->shelved < now - EARLY_REPLY_TIMEOUT;)
        abandon_reply(pairing, reply);
    expire_calls(pairing, &pairing->one_way_calls, now - ONE_WAY_TIMEOUT);
    expire_calls(pairing, &pairing->calls, now - pairing->settings->timeout);
}

uint64_t pairing_pending(const Pairing *pairing)
{
    return pairing->calls.table.count;
}
