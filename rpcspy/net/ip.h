/* IPv4 (RFC 791) and IPv6 (RFC 8200). Each function moves past one header and says what follows. */
#ifndef RPCSPY_NET_IP_H
#define RPCSPY_NET_IP_H

#include "rpcspy/net/packet.h"

Layer layer_of_protocol(uint8_t protocol);

Layer read_ip_version(const Packet *packet);
Layer read_ipv4(Packet *packet);
Layer read_ipv6(Packet *packet);
Layer read_ipv6_options(Packet *packet);
Layer read_ipv6_fragment(Packet *packet);
Layer read_authentication(Packet *packet);

#endif
