#include "rpcspy/net/dissect.h"

#include "rpcspy/limits.h"
#include "rpcspy/net/ip.h"
#include "rpcspy/net/link.h"
#include "rpcspy/net/tunnel.h"

enum { UDP_HEADER = 8, PORT_NFS_RDMA = 20049 };

/* A snapshot that ends in the options still says which bytes were sent. */
static inline Layer read_tcp(Dissector *dissector, Packet *packet)
{
    const uint8_t *header = packet->bytes;
    uint32_t length, held;
    Segment segment;

    if (packet->captured < TCP_HEADER)
        return packet_lacks(packet, TCP_HEADER);
    length = 4U * (header[12] >> 4);
    if (length < TCP_HEADER || length > packet->length || packet->length > SEQUENCE_JUMP_MAX)
        return LAYER_MALFORMED;
    held = LESSER(length, packet->captured);
    packet_read_ports(packet, true);
    segment = (Segment){.bytes = header + held,
                        .captured = packet->captured - held,
                        .length = packet->length - length,
                        .sequence = load32(header + 4),
                        .acknowledgment = load32(header + 8),
                        .flags = header[13],
                        .time = packet->time};
    connections_take(dissector->connections, &packet->flow, &segment);
    return flow_uses_port(&packet->flow, PORT_NFS_RDMA) ? LAYER_RDMA : LAYER_DONE;
}

/* Nothing but its content vouches for a datagram, so a call must be sound up to its arguments. */
static bool is_sound(const Message *message, RpcKind kind)
{
    CallHeader header;

    return kind == RPC_REPLY || (kind == RPC_CALL && rpc_read_call(message, &header) &&
                                 (header.body.state != CURSOR_INVALID || header.gss_service != 0));
}

static bool take_rpc_datagram(Dissector *dissector, const Packet *packet)
{
    Extent extent = {packet->bytes, 0, packet->captured};
    Arrival arrival = {.flow = &packet->flow,
                       .message = {&extent, 1, packet->length},
                       .time = packet->time,
                       .datagram_id = packet->datagram_id};

    if (packet->captured < RPC_SIGNATURE_BYTES || !rpc_kind(packet->bytes, packet->captured))
        return false;
    arrival.proven = is_sound(&arrival.message, rpc_kind_strictly(packet->bytes, packet->captured));
    pairing_take(dissector->pairing, &arrival);
    return arrival.proven;
}

static Layer read_udp(Dissector *dissector, Packet *packet)
{
    uint32_t length;

    if (packet->captured < UDP_HEADER)
        return packet_lacks(packet, UDP_HEADER);
    length = load16(packet->bytes + 4);
    if (length > packet->length || (length < UDP_HEADER && length != 0))
        return LAYER_MALFORMED;
    packet_read_ports(packet, false);
    packet_set_length(packet, length ? length : LESSER(packet->length, MESSAGE_MAX));
    packet_enter(packet, UDP_HEADER, LAYER_DONE);
    return take_rpc_datagram(dissector, packet) ? LAYER_DONE : read_udp_tunnel(packet);
}

static Layer count(uint64_t *counter)
{
    ++*counter;
    return LAYER_DONE;
}

OUT_OF_LINE static Layer read_layer(Dissector *dissector, Packet *packet, Layer layer)
{
    switch (layer) {
    case LAYER_DONE:
        break;
    case LAYER_SHORT:
        return count(&dissector->counters->short_packets);
    case LAYER_MALFORMED:
        return count(&dissector->counters->malformed_packets);
    case LAYER_RDMA:
        return count(&dissector->counters->rdma_packets);
    case LAYER_IPSEC:
        return count(&dissector->counters->ipsec_packets);
    case LAYER_ETHERNET:
        return read_ethernet(packet);
    case LAYER_VLAN:
        return read_vlan(packet);
    case LAYER_SNAP:
        return read_snap(packet);
    case LAYER_MPLS:
        return read_mpls(packet);
    case LAYER_FDDI:
        return read_fddi(packet);
    case LAYER_COOKED:
        return read_cooked(packet);
    case LAYER_COOKED2:
        return read_cooked2(packet);
    case LAYER_LOOPBACK:
        return read_loopback(packet);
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
        return fragments_add(&dissector->fragments, packet, *dissector->clock);
    case LAYER_GRE:
        return read_gre(packet);
    case LAYER_TCP:
        return read_tcp(dissector, packet);
    case LAYER_UDP:
        return read_udp(dissector, packet);
    }
    return LAYER_DONE;
}

void dissect(Dissector *dissector, Packet *packet, Layer layer)
{
    /* The loop would do the same for the usual packet, more slowly. */
    if (layer == LAYER_ETHERNET)
        layer = read_ethernet(packet);
    if (layer == LAYER_IPV4)
        layer = read_ipv4(packet);
    if (layer == LAYER_TCP)
        layer = read_tcp(dissector, packet);
    for (int depth = 0; layer != LAYER_DONE; depth++) {
        if (depth == LAYERS_MAX) {
            dissector->counters->over_limit++;
            return;
        }
        layer = read_layer(dissector, packet, layer);
    }
}

void dissect_stale_fragments(Dissector *dissector, Micros now)
{
    Packet packet;
    Layer layer;

    while ((layer = fragments_expire(&dissector->fragments, &packet, now)) != LAYER_DONE)
        dissect(dissector, &packet, layer);
}
