/* A packet on its way down through its headers. */
#ifndef RPCSPY_PACKET_H
#define RPCSPY_PACKET_H

#include "rpcspy/bytes.h"
#include "rpcspy/flow.h"

/* What the packet's remaining bytes start with. */
typedef enum {
    LAYER_DONE,
    LAYER_SHORT,     /* the snapshot ends inside a header */
    LAYER_MALFORMED, /* a header contradicts itself */
    LAYER_RDMA,
    LAYER_IPSEC,
    LAYER_INFINIBAND, /* a local route header */
    LAYER_OTHER_TYPE, /* an ethertype that is not read */
    LAYER_ETHERNET,   /* the first of the link layers */
    LAYER_VLAN,
    LAYER_TAG, /* any other that a switch adds */
    LAYER_ERF,
    LAYER_PKTAP,
    LAYER_IPNET,
    LAYER_IPOIB,
    LAYER_SNAP,
    LAYER_MPLS,
    LAYER_FDDI,
    LAYER_COOKED,
    LAYER_COOKED2,
    LAYER_LOOPBACK, /* the last of them */
    LAYER_IP,
    LAYER_IPV4,
    LAYER_IPV6,
    LAYER_IPV6_OPTIONS,
    LAYER_IPV6_FRAGMENT,
    LAYER_AUTHENTICATION,
    LAYER_FRAGMENT,
    LAYER_GRE,
    LAYER_ROCE1,
    LAYER_ROCE2,
    LAYER_BASE_TRANSPORT, /* of InfiniBand */
    LAYER_TCP,
    LAYER_UDP,
    LAYER_UDP_PAYLOAD, /* not RPC, so perhaps a tunnel */
} Layer;

typedef struct {
    const uint8_t *bytes;
    uint32_t captured, length; /* of what remains; captured <= length */
    Micros time;
    Flow flow;
    uint16_t ethertype; /* the last that was met */

    /* From IP. The last three are set for LAYER_FRAGMENT. */
    uint32_t datagram_id;
    uint32_t fragment_offset;
    bool more_fragments;
    uint8_t protocol;

    const uint8_t *gids; /* for LAYER_BASE_TRANSPORT: the source's and the target's, or NULL */
} Packet;

/* For a header that is not all there. */
static inline Layer packet_lacks(const Packet *packet, uint32_t header)
{
    return header > packet->length ? LAYER_MALFORMED : LAYER_SHORT;
}

/* Move past a header to the layer `next`. */
static inline Layer packet_enter(Packet *packet, uint32_t header, Layer next)
{
    if (header > packet->captured)
        return packet_lacks(packet, header);
    packet->bytes += header;
    packet->captured -= header;
    packet->length -= header;
    return next;
}

_Static_assert(offsetof(Flow, target_port) == offsetof(Flow, source_port) + 2, "ports adjoin");

/* Stored as one word, since they are compared as one: see address_from_ipv4. */
static inline void packet_read_ports(Packet *packet, TransportKind transport)
{
    uint32_t ports = load32(packet->bytes);

    ports = BYTE_ORDER == LITTLE_ENDIAN ? ports << 16 | ports >> 16 : ports;
    memcpy((char *)&packet->flow + offsetof(Flow, source_port), &ports, sizeof ports);
    packet->flow.transport = (uint8_t)transport;
}

/* Take a length from a header, which drops a frame's padding. */
static inline void packet_set_length(Packet *packet, uint32_t length)
{
    packet->length = length;
    packet->captured = LESSER(packet->captured, length);
}

#endif
