/* Link-layer headers. Each function moves past one and says what follows. */
#ifndef RPCSPY_NET_LINK_H
#define RPCSPY_NET_LINK_H

#include "rpcspy/net/packet.h"

/* For one of libpcap's DLT_ values. LAYER_DONE if it is not supported. */
Layer layer_of_link_type(int link_type);
Layer layer_of_ethertype(uint16_t type);

Layer read_ethernet(Packet *packet);
Layer read_vlan(Packet *packet);
Layer read_snap(Packet *packet);
Layer read_mpls(Packet *packet);
Layer read_fddi(Packet *packet);
Layer read_cooked(Packet *packet);
Layer read_cooked2(Packet *packet);
Layer read_loopback(Packet *packet);

#endif
