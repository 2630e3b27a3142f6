#include "rpcspy/rpc/outcome.h"

#include "rpcspy/limits.h"

RpcTransaction transaction_of(const Pairing *pairing, const Waiting *call)
{
    const HandleRules *rules = &pairing->settings->handle_rules;

    return (RpcTransaction){.flow = &call->flow,
                            .time = call->arrival.time,
                            .retries = call->retries,
                            .handle_bytes = rules->count
                                                ? handle_rules_bytes(rules, &call->flow.target)
                                                : rules->otherwise,
                            .call = &call->arrival.message,
                            .call_header = &call->header};
}

static inline void remember(Pairing *pairing, const Waiting *call)
{
    Answer answer = {.digest = call->digest,
                     .client_port = call->flow.source_port,
                     .datagram_id = (uint16_t)call->arrival.datagram_id};

    answered_note(&pairing->answered, &call->flow, call->xid, answer, *pairing->clock);
}

static void write_transaction(Pairing *pairing, const Waiting *call, const Arrival *reply)
{
    RpcTransaction transaction = transaction_of(pairing, call);
    ReplyHeader header;

    rpc_read_reply(&reply->message, &call->header, &header);
    transaction.time = reply->time;
    transaction.skewed = reply->time < call->arrival.time;
    transaction.execution_time = transaction.skewed ? 0 : reply->time - call->arrival.time;
    transaction.reply = &reply->message;
    transaction.reply_header = &header;
    transcribe(pairing->transcriber, &transaction);
    pairing->counters->transactions++;
}

void conclude(Pairing *pairing, Waiting *call, const Arrival *reply)
{
    remember(pairing, call);
    if (!address_equal(&call->flow.target, &reply->flow->source)) {
        call->flow.target = reply->flow->source;
        remember(pairing, call);
    }
    if (call->answered)
        pairing->counters->repeated_replies++;
    else
        write_transaction(pairing, call, reply);
    shelf_remove(shelf_for(pairing, &call->header), call);
}

void abandon_call(Pairing *pairing, Shelf *shelf, Waiting *call)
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
    if (one_way)
        remember(pairing, call);
    shelf_remove(shelf, call);
}

bool abandon_if_overdue(Pairing *pairing, Waiting *call)
{
    if (*pairing->clock - call->shelved <= pairing->settings->timeout)
        return false;
    abandon_call(pairing, shelf_for(pairing, &call->header), call);
    return true;
}

void abandon_reply(Pairing *pairing, Waiting *reply)
{
    Waiting *call = find_call(pairing, &reply->flow, reply->xid);

    if (call && believable(&call->arrival, &reply->arrival))
        conclude(pairing, call, &reply->arrival);
    else if (!reply->arrival.proven)
        pairing->counters->unproven_messages++;
    else if (earlier_answer(pairing, &reply->arrival))
        pairing->counters->repeated_replies++;
    else
        pairing->counters->replies_without_calls++;
    shelf_remove(&pairing->early_replies, reply);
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
