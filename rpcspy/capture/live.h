/* Capturing from a live interface. */
#ifndef RPCSPY_CAPTURE_LIVE_H
#define RPCSPY_CAPTURE_LIVE_H

#include "rpcspy/run.h"

/* Carry out the whole run, and return its exit status. */
int capture_live(Run *run);

#endif
