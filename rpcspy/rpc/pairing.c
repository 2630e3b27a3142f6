#include "rpcspy/rpc/pairing.h"

#include <stdlib.h>

#include "rpcspy/limits.h"
#include "rpcspy/rpc/outcome.h"
#include "rpcspy/rpc/repeat.h"

/* A shorter call costs less to copy whole than to search for file data. */
enum { SHORT_CALL = 512 };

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
        if (repeats_pending(&sending, call))
            break;
    if (call && !abandon_if_overdue(pairing, call)) {
        note_resending(pairing, call, &sending);
        return PAIRING_TAKEN;
    }
    call = shelve_call(pairing, shelf, key, &sending);
    if (!pairing->early_replies.table.count || !(reply = find_early_reply(pairing, call)))
        return PAIRING_TAKEN;
    conclude(pairing, call, &reply->arrival);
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
    Shelf *shelf = &pairing->early_replies;
    /* Without the call, file data cannot be told from a listing. Under pressure, take it for data.
     */
    uint32_t kept = shelf->bytes < EARLY_REPLY_BYTES_MAX / 2 ? EARLY_REPLY_KEPT_MAX : SHORT_CALL;
    const DataSpans tail = {.spans = {{kept, UINT32_MAX}}, .count = 1};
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
    if (!call || abandon_if_overdue(pairing, call) || !believable(&call->arrival, arrival)) {
        shelve_reply(pairing, arrival);
        return PAIRING_TAKEN;
    }
    in_chain = call->arrival.chain == arrival->peer_chain;
    conclude(pairing, call, arrival);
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

Foresight pairing_foresee(const Pairing *pairing, const Flow *flow, const uint8_t *message)
{
    Flow from_client = is_call(message) ? *flow : flow_reversed(flow);

    answered_foresee(&pairing->answered, &from_client, load32(message));
    return table_foresee(&pairing->calls.table, shelf_key(&from_client.source, load32(message)));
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

uint64_t pairing_pending(const Pairing *pairing)
{
    return pairing->calls.table.count;
}
