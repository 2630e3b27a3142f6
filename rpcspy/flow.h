/* Who sent something to whom. */
#ifndef RPCSPY_FLOW_H
#define RPCSPY_FLOW_H

#include "rpcspy/address.h"

typedef struct {
    Address source, target;
    uint16_t source_port, target_port;
    bool is_tcp;
} Flow;

static inline Flow flow_reversed(const Flow *flow)
{
    return (Flow){flow->target, flow->source, flow->target_port, flow->source_port, flow->is_tcp};
}

static inline bool flow_equal(const Flow *a, const Flow *b)
{
    return a->source_port == b->source_port && a->target_port == b->target_port &&
           address_equal(&a->source, &b->source) && address_equal(&a->target, &b->target);
}

static inline bool flow_uses_port(const Flow *flow, uint16_t port)
{
    return flow->source_port == port || flow->target_port == port;
}

#endif
