/* The wrappings in which clouds and switches deliver mirrored traffic. */
#ifndef RPCSPY_NET_TUNNEL_H
#define RPCSPY_NET_TUNNEL_H

#include "rpcspy/net/packet.h"

/* GRE, and ERSPAN inside it. */
Layer read_gre(Packet *packet);

/* VXLAN or Geneve, for a UDP payload that is not RPC. */
Layer read_udp_tunnel(Packet *packet);

#endif
