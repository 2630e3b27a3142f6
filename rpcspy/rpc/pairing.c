#include "rpcspy/rpc/pairing.h"

#include <stdlib.h>

#include "rpcspy/limits.h"

#include "rpcspy/rpc/retransmission.h"
#include "rpcspy/xdr/message_copy.h"

struct Pairing {
    PendingTable calls, one_way_calls, early_replies;
    size_t call_bytes_max;
    const PairingSettings *settings;
    Recorder *recorder;
    Gss *gss;
    Counters *counters;
    const Micros *clock;
    Answered answered;
};

Pairing *pairing_new(const PairingSettings *settings, Recorder *recorder, Counters *counters,
                     const Micros *clock)
{
    Pairing *pairing = allocate_huge(sizeof *pairing);

    pairing->call_bytes_max = GREATER(settings->max_calls * CALL_BYTES_ALLOWANCE, 8 * MIB);
    pairing->settings = settings;
    pairing->recorder = recorder;
    pairing->gss = gss_new(settings->keytab, settings->sealed, counters);
    pairing->counters = counters;
    pairing->clock = clock;
    return pairing;
}

void pairing_free(Pairing *pairing)
{
    pending_free(&pairing->calls);
    pending_free(&pairing->one_way_calls);
    pending_free(&pairing->early_replies);
    gss_free(pairing->gss);
    free_huge(pairing);
}

static PendingTable *table_for(Pairing *pairing, const CallHeader *call)
{
    return call->program != NFS_PROGRAM && recorder_is_one_way(call) ? &pairing->one_way_calls
                                                                     : &pairing->calls;
}

/* Over UDP, a server may answer from another address than the one called, or on another VLAN. */
static bool answers(const Flow *reply, uint32_t xid, const Pending *call)
{
    const Flow *flow = &call->flow;

    return xid == call->xid && reply->transport == flow->transport &&
           reply->source_port == flow->target_port &&
           (reply->target_port == flow->source_port || reply->target_port == call->first_port) &&
           address_equal(&reply->target, &flow->source) &&
           (!flow_is_connected(flow) || (address_equal(&reply->source, &flow->target) &&
                                         networks_agree(reply->network, flow->network)));
}

static inline Pending *find_on(const PendingTable *table, const Flow *reply, uint32_t xid,
                               uint64_t key)
{
    Pending *found = NULL;

    for (Pending *call = pending_first(table, key); call; call = pending_next(call)) {
        if (!answers(reply, xid, call))
            continue;
        if (!address_equal(&reply->source, &call->flow.target))
            found = found ? found : call;
        else if (reply->network != call->flow.network)
            found = call;
        else
            return call;
    }
    return found;
}

static Pending *find_call(const Pairing *pairing, const Flow *reply, uint32_t xid)
{
    uint64_t key = pending_key(&reply->target, xid);
    Pending *call = find_on(&pairing->calls, reply, xid, key);

    return call ? call : find_on(&pairing->one_way_calls, reply, xid, key);
}

/*
 * Whether the two are real, though resync may have found either.
 * File data can hold a call, and other file data its reply. But between writing the one and
 * reading the other the client must send a real call, which breaks the false call's chain.
 */
static bool believable(const Arrival *call, const Arrival *reply)
{
    return call->proven || reply->proven || call->chain == reply->peer_chain;
}

/* Set if this reply has been seen before. */
static const Answer *earlier_answer(const Pairing *pairing, const Arrival *reply)
{
    Flow call = flow_reversed(reply->flow);
    const Answer *answer =
        answered_find(&pairing->answered, &call, arrival_xid(reply), *pairing->clock);

    if (answer && flow_is_connected(&call))
        return networks_agree(answer->network, call.network) ? answer : NULL;
    return answer && answer->client_port == call.source_port ? answer : NULL;
}

/* The call alone, as yet with no reply. */
static RpcTransaction transaction_of(const Pairing *pairing, const Pending *call)
{
    const HandleLengths *lengths = &pairing->settings->handle_lengths;

    return (RpcTransaction){.flow = &call->flow,
                            .time = call->arrival.time,
                            .retries = call->retries,
                            .handle_bytes = handle_length_of(lengths, &call->flow.target),
                            .principal = call->gss.context ? gss_principal(&call->gss) : (Slice){0},
                            .call = &call->arrival.message,
                            .call_header = &call->header};
}

/* A call that was refused unread has not been carried out, so its next sending is a new call. */
static inline void remember(Pairing *pairing, const Pending *call, uint8_t status, bool was_read)
{
    Answer *answer = answered_note(&pairing->answered, &call->flow, call->xid, *pairing->clock);

    answer->digest = call->digest ^ !was_read;
    answer->status = status;
    answer->client_port = call->flow.source_port;
    answer->datagram_id = (uint16_t)call->arrival.datagram_id;
    answer->network = call->flow.network;
}

static void write_transaction(Pairing *pairing, const Pending *call, const Arrival *reply,
                              const ReplyHeader *header)
{
    RpcTransaction transaction = transaction_of(pairing, call);

    transaction.time = reply->time;
    transaction.skewed = reply->time < call->arrival.time;
    transaction.execution_time = transaction.skewed ? 0 : reply->time - call->arrival.time;
    transaction.differs = call->answered;
    transaction.reply = &reply->message;
    transaction.reply_header = header;
    recorder_write(pairing->recorder, &transaction);
}

static inline void remove_call(PendingTable *table, Pending *call)
{
    if (call->header.gss_service)
        gss_release(&call->gss);
    pending_remove(table, call);
}

/* After these, Linux encodes the call anew and sends it under the same xid. */
static bool is_tried_again(const char *refusal)
{
    return strcmp(refusal, "garbage_args") == 0 || strcmp(refusal, "system_err") == 0 ||
           strcmp(refusal, "auth_error") == 0;
}

static void complete_transaction(Pairing *pairing, Pending *call, const Arrival *reply)
{
    bool compares = pairing->settings->print_differing, was_read;
    ReplyHeader header;
    Arrival opened;
    uint8_t status;

    rpc_read_reply(&reply->message, &call->header, &header);
    if (call->header.gss_service) {
        opened = *reply;
        reply = &opened;
        gss_open_reply(pairing->gss, &call->flow, &call->gss, &call->header, &opened.message,
                       &header);
    }
    was_read = !header.refusal || !is_tried_again(header.refusal);
    status = compares ? reply_digest(&reply->message, &header, &call->header) : 0;
    remember(pairing, call, status, was_read);
    if (!address_equal(&call->flow.target, &reply->flow->source)) {
        call->flow.target = reply->flow->source;
        remember(pairing, call, status, was_read);
    }
    ++*(call->answered ? &pairing->counters->duplicate_replies : &pairing->counters->transactions);
    if (!call->answered || (status && call->first_status && status != call->first_status))
        write_transaction(pairing, call, reply, &header);
    /* Each transmission may get a reply of its own, and the next needs the call to be decoded. */
    if (status && call->retries && !call->answered) {
        call->answered = true;
        call->first_status = status;
    } else {
        remove_call(table_for(pairing, &call->header), call);
    }
}

OUT_OF_LINE static void abandon_call(Pairing *pairing, PendingTable *table, Pending *call)
{
    bool one_way = table == &pairing->one_way_calls;
    RpcTransaction transaction = transaction_of(pairing, call);

    if (!call->arrival.proven) {
        pairing->counters->unproven_messages++;
    } else if (!call->answered) {
        ++*(one_way ? &pairing->counters->transactions : &pairing->counters->unanswered_calls);
        if (one_way || pairing->settings->print_unanswered)
            recorder_write(pairing->recorder, &transaction);
    }
    if (one_way)
        remember(pairing, call, 0, true);
    remove_call(table, call);
}

/* After a silence, a message comes before the timers that would have dealt with its call. */
static bool abandon_if_overdue(Pairing *pairing, Pending *call)
{
    if (*pairing->clock - call->since <= pairing->settings->timeout)
        return false;
    abandon_call(pairing, table_for(pairing, &call->header), call);
    return true;
}

static void abandon_reply(Pairing *pairing, Pending *reply)
{
    Pending *call = find_call(pairing, &reply->flow, reply->xid);

    if (call && believable(&call->arrival, &reply->arrival))
        complete_transaction(pairing, call, &reply->arrival);
    else if (!reply->arrival.proven)
        pairing->counters->unproven_messages++;
    else if (earlier_answer(pairing, &reply->arrival))
        pairing->counters->duplicate_replies++;
    else
        pairing->counters->replies_without_calls++;
    pending_remove(&pairing->early_replies, reply);
}

/*
 * The earliest reply that was seen before this call. One that is stamped well before it may answer
 * a sending that was missed, so it is used only if no other comes.
 */
OUT_OF_LINE static Pending *find_early_reply(const Pairing *pairing, const Pending *call)
{
    Pending *reply = pending_first(&pairing->early_replies, call->by_key.hash), *found = NULL;

    for (; reply; reply = pending_next(reply))
        if (answers(&reply->flow, reply->xid, call) &&
            believable(&call->arrival, &reply->arrival) &&
            call->arrival.time - reply->arrival.time <= REORDER_GRACE)
            found = reply;
    return found;
}

OUT_OF_LINE static void note_retransmission(Pairing *pairing, Pending *call,
                                            const Transmission *sent)
{
    const Arrival *arrival = sent->arrival;

    if (is_duplicate(sent, call->arrival.datagram_id, llabs(arrival->time - call->last_sent))) {
        pairing->counters->duplicate_packets++;
        return;
    }
    if (call->arrival.proven && !arrival->proven && flow_equal(arrival->flow, &call->flow)) {
        pairing->counters->unproven_messages++;
        return;
    }
    pairing->counters->retransmitted_calls++;
    if (sent->header.gss_service && call->header.gss_service)
        gss_note_retransmission(pairing->gss, &call->gss, arrival->flow, &arrival->message);
    call->retries++;
    call->last_sent = arrival->time;
    call->flow.source_port = arrival->flow->source_port;
    call->arrival.datagram_id = arrival->datagram_id;
    call->arrival.chain = arrival->chain;
    call->arrival.proven |= arrival->proven;
    /* A datagram that lacks fragments is handed on late, perhaps after its second sending. */
    if (!flow_is_connected(arrival->flow) && call->arrival.time - arrival->time < SECOND)
        call->arrival.time = LESSER(call->arrival.time, arrival->time);
    /* The client still cares, so the wait starts again. */
    call->since = *pairing->clock;
    queue_renew(&table_for(pairing, &call->header)->queue, &call->by_age);
}

static bool was_answered(Pairing *pairing, const Transmission *sent, uint8_t *status)
{
    Micros now = *pairing->clock;
    const Answer *answer =
        answered_find(&pairing->answered, sent->arrival->flow, sent->header.xid, now);

    if (!answer || !retransmits_answered(sent, answer, now))
        return false;
    if (is_duplicate(sent, answer->datagram_id, answer_age(answer, now)))
        pairing->counters->duplicate_packets++;
    else
        pairing->counters->retransmitted_calls++;
    *status = answer->status;
    return true;
}

static inline void make_room(Pairing *pairing, PendingTable *table, uint64_t key)
{
    size_t bytes_max = table == &pairing->calls ? pairing->call_bytes_max : 8 * MIB;
    Pending *evicted = pending_crowded(table, key);

    while (evicted || table->table.count >= pairing->settings->max_calls ||
           table->bytes > bytes_max) {
        pairing->counters->evicted_calls++;
        abandon_call(pairing, table, evicted ? evicted : pending_oldest(table));
        evicted = NULL;
    }
}

OUT_OF_LINE static Pending *add_without_data(Pairing *pairing, PendingTable *table, uint64_t key,
                                             const Transmission *sent)
{
    RpcTransaction call = {.call = &sent->arrival->message, .call_header = &sent->header};
    KeptBytes kept;

    return pending_add(table, key, sent->arrival,
                       recorder_omit_data(pairing->recorder, &call, &kept), *pairing->clock);
}

ALWAYS_INLINE Pending *hold_call(Pairing *pairing, PendingTable *table, uint64_t key,
                                 const Transmission *sent)
{
    const Arrival *arrival = sent->arrival;
    Pending *call;

    make_room(pairing, table, key);
    call = message_is_short(&arrival->message)
               ? pending_add(table, key, arrival, &arrival->message, *pairing->clock)
               : add_without_data(pairing, table, key, sent);
    call->arrival.proven &= sent->header.rpc_version == 2;
    call->header = sent->header;
    call->gss = (GssCall){0};
    call->digest = sent->digest;
    call->retries = 0;
    call->last_sent = arrival->time;
    call->first_port = arrival->flow->source_port;
    call->answered = was_answered(pairing, sent, &call->first_status);
    return call;
}

/* The digest stays that of the sealed call, which a retransmission may be too. */
OUT_OF_LINE static Pending *hold_gss_call(Pairing *pairing, PendingTable *table, uint64_t key,
                                          Transmission sent)
{
    Arrival opened = *sent.arrival;
    GssCall gss = gss_open_call(pairing->gss, opened.flow, &opened.message, &sent.header);
    Pending *call;

    sent.arrival = &opened;
    call = hold_call(pairing, table, key, &sent);
    call->gss = gss;
    return call;
}

static PairingResult take_call(Pairing *pairing, const Arrival *arrival)
{
    Transmission sent;
    Pending *call, *reply;
    PendingTable *table;
    uint64_t key;

    if (!rpc_read_call(&arrival->message, &sent.header)) {
        pairing->counters->cut_messages++;
        return PAIRING_TAKEN;
    }
    pairing->counters->calls += arrival->proven;
    sent.arrival = arrival;
    sent.digest = call_digest(&arrival->message, &sent.header);
    table = table_for(pairing, &sent.header);
    key = pending_key(&arrival->flow->source, sent.header.xid);
    for (call = pending_first(table, key); call; call = pending_next(call))
        if (retransmits_pending(&sent, call))
            break;
    if (call && !abandon_if_overdue(pairing, call)) {
        note_retransmission(pairing, call, &sent);
        return PAIRING_TAKEN;
    }
    call = sent.header.gss_service ? hold_gss_call(pairing, table, key, sent)
                                   : hold_call(pairing, table, key, &sent);
    if (!pairing->early_replies.table.count || !(reply = find_early_reply(pairing, call)))
        return PAIRING_TAKEN;
    complete_transaction(pairing, call, &reply->arrival);
    pending_remove(&pairing->early_replies, reply);
    return PAIRING_PROVEN;
}

static bool is_held(const PendingTable *table, const Arrival *arrival, uint64_t key)
{
    for (Pending *reply = pending_first(table, key); reply; reply = pending_next(reply))
        if (reply->xid == arrival_xid(arrival) && flow_equal(&reply->flow, arrival->flow) &&
            networks_agree(reply->flow.network, arrival->flow->network))
            return true;
    return false;
}

/* Its call may be just behind it, or held up by a hole. */
OUT_OF_LINE static void hold_reply(Pairing *pairing, const Arrival *arrival)
{
    PendingTable *table = &pairing->early_replies;
    /* Without the call, file data cannot be told from a listing. Under pressure, take it for data.
     */
    uint32_t kept = table->bytes < EARLY_REPLY_BYTES_MAX / 2 ? EARLY_REPLY_KEPT_MAX : SHORT_MESSAGE;
    const DataSpans tail = {.spans = {{kept, UINT32_MAX}}, .count = 1};
    uint64_t key = pending_key(&arrival->flow->target, arrival_xid(arrival));
    Pending *evicted = pending_crowded(table, key);
    KeptBytes head;

    if (earlier_answer(pairing, arrival) || is_held(table, arrival, key)) {
        pairing->counters->duplicate_replies++;
        return;
    }
    while (evicted || table->bytes > EARLY_REPLY_BYTES_MAX) {
        pairing->counters->evicted_replies++;
        abandon_reply(pairing, evicted ? evicted : pending_oldest(table));
        evicted = NULL;
    }
    pending_add(table, key, arrival, message_select(&head, &arrival->message, &tail),
                *pairing->clock);
}

static PairingResult take_reply(Pairing *pairing, const Arrival *arrival)
{
    Pending *call = find_call(pairing, arrival->flow, arrival_xid(arrival));
    bool in_chain;

    pairing->counters->replies += arrival->proven;
    if (!call || abandon_if_overdue(pairing, call) || !believable(&call->arrival, arrival)) {
        hold_reply(pairing, arrival);
        return PAIRING_TAKEN;
    }
    in_chain = call->arrival.chain == arrival->peer_chain;
    complete_transaction(pairing, call, arrival);
    return in_chain ? PAIRING_BOTH_PROVEN : PAIRING_PROVEN;
}

FLATTENED PairingResult pairing_take(Pairing *pairing, const Arrival *arrival)
{
    const Extent *head = arrival->message.extents;
    RpcKind kind = rpc_kind(head->bytes, head->length);

    if (kind == RPC_NEITHER || arrival->message.length < RPC_SIGNATURE_BYTES)
        return PAIRING_NOT_RPC;
    return kind == RPC_CALL ? take_call(pairing, arrival) : take_reply(pairing, arrival);
}

Prefetch pairing_prefetch(const Pairing *pairing, const Flow *flow, const uint8_t *message)
{
    Flow from_client = is_call(message) ? *flow : flow_reversed(flow);

    answered_prefetch(&pairing->answered, &from_client, load32(message));
    return table_prefetch(&pairing->calls.table, pending_key(&from_client.source, load32(message)));
}

bool pairing_expects(const Pairing *pairing, const Flow *reply_flow, uint32_t xid)
{
    const Pending *call = find_call(pairing, reply_flow, xid);

    return call && call->arrival.proven;
}

void pairing_find_data(const Pairing *pairing, const Arrival *arrival, DataSpans *data)
{
    const Message *message = &arrival->message;
    RpcKind kind = rpc_kind(message->extents->bytes, message->extents->length);
    const Pending *call;
    RpcTransaction transaction;
    CallHeader call_header;
    ReplyHeader reply_header;

    data->count = 0;
    if (kind == RPC_CALL && rpc_read_call(message, &call_header)) {
        transaction = (RpcTransaction){.call = message, .call_header = &call_header};
        recorder_find_data(pairing->recorder, &transaction, data);
    } else if (kind == RPC_REPLY &&
               (call = find_call(pairing, arrival->flow, arrival_xid(arrival)))) {
        transaction = transaction_of(pairing, call);
        rpc_read_reply(message, &call->header, &reply_header);
        transaction.reply = message;
        transaction.reply_header = &reply_header;
        recorder_find_data(pairing->recorder, &transaction, data);
    } else if (message->extents->length >= EARLY_REPLY_KEPT_MAX) {
        *data = (DataSpans){.spans = {{EARLY_REPLY_KEPT_MAX, message->length}}, .count = 1};
    }
}

bool pairing_needs_whole(const Pairing *pairing, const Arrival *arrival)
{
    const Message *message = &arrival->message;
    const Pending *call;
    CallHeader header;

    if (!pairing->settings->keytab || message->extents->length < RPC_SIGNATURE_BYTES)
        return false;
    if (is_call(message->extents->bytes))
        return rpc_read_call(message, &header) && header.gss_service &&
               gss_needs_whole_call(pairing->gss, arrival->flow, message, &header);
    call = find_call(pairing, arrival->flow, arrival_xid(arrival));
    return call && gss_needs_whole_reply(&call->gss, &call->header);
}

void pairing_forget_client(Pairing *pairing, const Flow *from_client)
{
    answered_forget(&pairing->answered, from_client);
}

static void expire_calls(Pairing *pairing, PendingTable *table, Micros before)
{
    for (Pending *call; (call = pending_oldest(table)) && call->since < before;)
        abandon_call(pairing, table, call);
}

void pairing_expire(Pairing *pairing, Micros now)
{
    PendingTable *replies = &pairing->early_replies;

    for (Pending *reply;
         (reply = pending_oldest(replies)) && reply->since < now - EARLY_REPLY_TIMEOUT;)
        abandon_reply(pairing, reply);
    expire_calls(pairing, &pairing->one_way_calls, now - ONE_WAY_TIMEOUT);
    expire_calls(pairing, &pairing->calls, now - pairing->settings->timeout);
}

uint64_t pairing_pending(const Pairing *pairing)
{
    return pairing->calls.table.count;
}
