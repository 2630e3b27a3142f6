#include "rpcspy/packet/dissect.h"

#include "rpcspy/limits.h"
#include "rpcspy/packet/layers.h"

static const Transport *const transports[TRANSPORTS] = {[TRANSPORT_UDP] = &udp_transport,
                                                        [TRANSPORT_TCP] = &tcp_transport,
                                                        [TRANSPORT_RDMA] = &rdma_transport};

static inline Layer hand_to(Dissector *dissector, TransportKind kind, Packet *packet)
{
    return transports[kind]->take(dissector->transports[kind], packet);
}

static Layer count(uint64_t *counter)
{
    ++*counter;
    return LAYER_DONE;
}

static uint64_t *counter_of_ethertype(Counters *counters, uint16_t type)
{
    for (size_t at = 0; at < COUNT_OF(counters->skipped); at++)
        if (counters->skipped[at].type == type || counters->skipped[at].packets == 0) {
            counters->skipped[at].type = type;
            return &counters->skipped[at].packets;
        }
    return &counters->skipped_otherwise;
}

OUT_OF_LINE static Layer read_layer(Dissector *dissector, Packet *packet, Layer layer)
{
    switch (layer) {
    case LAYER_DONE:
        break;
    case LAYER_SHORT:
        return count(&dissector->setup.counters->short_packets);
    case LAYER_MALFORMED:
        return count(&dissector->setup.counters->malformed_packets);
    case LAYER_RDMA:
        return count(&dissector->setup.counters->rdma_packets);
    case LAYER_IPSEC:
        return count(&dissector->setup.counters->ipsec_packets);
    case LAYER_OTHER_TYPE:
        return count(counter_of_ethertype(dissector->setup.counters, packet->ethertype));
    default:
        return read_link(packet, layer);
    case LAYER_IP:
        return read_ip_version(packet);
    case LAYER_IPV4:
        return read_ipv4(packet);
    case LAYER_IPV6:
        return read_ipv6(packet);
    case LAYER_IPV6_OPTIONS:
        return read_ipv6_options(packet);
    case LAYER_IPV6_FRAGMENT:
        return read_ipv6_fragment(packet);
    case LAYER_AUTHENTICATION:
        return read_authentication(packet);
    case LAYER_FRAGMENT:
        return fragments_add(&dissector->fragments, packet, *dissector->setup.clock);
    case LAYER_GRE:
        return read_gre(packet);
    case LAYER_INFINIBAND:
        return read_infiniband(packet);
    case LAYER_ROCE1:
        return read_roce1(packet);
    case LAYER_ROCE2:
        return read_roce2(packet);
    case LAYER_BASE_TRANSPORT:
        return hand_to(dissector, TRANSPORT_RDMA, packet);
    case LAYER_TCP:
        return hand_to(dissector, TRANSPORT_TCP, packet);
    case LAYER_UDP:
        return hand_to(dissector, TRANSPORT_UDP, packet);
    case LAYER_UDP_PAYLOAD:
        return read_udp_tunnel(packet);
    }
    return LAYER_DONE;
}

static inline void read_layers(Dissector *dissector, Packet *packet, Layer layer)
{
    /* The loop would do the same for the usual packet, more slowly. */
    if (layer == LAYER_ETHERNET)
        layer = read_ethernet(packet);
    if (layer == LAYER_IPV4)
        layer = read_ipv4(packet);
    if (layer == LAYER_TCP)
        layer = hand_to(dissector, TRANSPORT_TCP, packet);
    for (int depth = 0; layer != LAYER_DONE; depth++) {
        if (depth == LAYERS_MAX) {
            dissector->setup.counters->over_limit++;
            return;
        }
        layer = read_layer(dissector, packet, layer);
    }
}

/* Hand on the datagrams that have waited too long for fragments, or that must make room. */
OUT_OF_LINE static void expire_fragments(Dissector *dissector, Micros now)
{
    Packet packet;
    Layer layer;

    while ((layer = fragments_expire(&dissector->fragments, &packet, now)) != LAYER_DONE)
        read_layers(dissector, &packet, layer);
}

void dissect(Dissector *dissector, Packet *packet, Layer layer)
{
    packet->flow.network = 0;
    read_layers(dissector, packet, layer);
    if (dissector->fragments.has_overdue)
        expire_fragments(dissector, *dissector->setup.clock);
}

void dissector_init(Dissector *dissector, const TransportSetup *setup)
{
    dissector->setup = *setup;
    dissector->fragments.counters = setup->counters;
    for (int kind = 0; kind < TRANSPORTS; kind++)
        dissector->transports[kind] = transports[kind]->open(&dissector->setup);
}

void dissector_expire(Dissector *dissector, Micros now)
{
    expire_fragments(dissector, now);
    for (int kind = 0; kind < TRANSPORTS; kind++)
        if (transports[kind]->expire)
            transports[kind]->expire(dissector->transports[kind], now);
}

void dissector_free(Dissector *dissector)
{
    expire_fragments(dissector, END_OF_TIME);
    table_free(&dissector->fragments.table);
    for (int kind = 0; kind < TRANSPORTS; kind++)
        if (transports[kind]->close)
            transports[kind]->close(dissector->transports[kind]);
}
