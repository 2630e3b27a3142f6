/* Recorded traces as the input of a delivery. */
#ifndef RPCSPY_DELIVER_REPLAY_H
#define RPCSPY_DELIVER_REPLAY_H

#include "rpcspy/deliver/deliver.h"

/* Feed a delivery that has started, finish it, and give the summary. Return the exit status. */
int replay(Delivery *delivery, const char *const *paths, size_t count, bool quiet);

#endif
