#include "rpcspy/rpc/match.h"

#include "rpcspy/programs/nfs.h"

Shelf *shelf_for(Pairing *pairing, const CallHeader *call)
{
    const Procedure *procedure;

    if (call->program == NFS_PROGRAM)
        return &pairing->calls;
    procedure = transcriber_procedure(pairing->transcriber, call);
    return procedure && procedure->one_way ? &pairing->one_way_calls : &pairing->calls;
}

/* Over UDP, a server with several addresses may answer from another than the one called. */
bool answers(const Flow *reply, uint32_t xid, const Waiting *call)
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

Waiting *find_call(const Pairing *pairing, const Flow *reply, uint32_t xid)
{
    uint64_t key = shelf_key(&reply->target, xid);
    Waiting *call = find_on(&pairing->calls, reply, xid, key);

    return call ? call : find_on(&pairing->one_way_calls, reply, xid, key);
}

/*
 * File data can hold a call, and other file data its reply. But between writing the one and
 * reading the other the client must send a real call, which breaks the false call's chain.
 */
bool believable(const Arrival *call, const Arrival *reply)
{
    return call->proven || reply->proven || call->chain == reply->peer_chain;
}

const Answer *earlier_answer(const Pairing *pairing, const Arrival *reply)
{
    Flow call = flow_reversed(reply->flow);
    const Answer *answer =
        answered_find(&pairing->answered, &call, arrival_xid(reply), *pairing->clock);

    return answer && (call.is_tcp || answer->client_port == call.source_port) ? answer : NULL;
}
