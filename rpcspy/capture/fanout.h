/* Sharing one interface among several processes, through Linux's PACKET_FANOUT. */
#ifndef RPCSPY_CAPTURE_FANOUT_H
#define RPCSPY_CAPTURE_FANOUT_H

#include "common/base.h"

/* False, with errno set, on failure. */
bool fanout_join(int packet_socket, uint16_t group);

#endif
