/* A line on a terminal that shows how far a long file has been read. */
#ifndef RPCSPY_CAPTURE_PROGRESS_H
#define RPCSPY_CAPTURE_PROGRESS_H

#include "common/base.h"
#include "rpcspy/counters.h"

typedef struct {
    bool wanted, showing;
    Micros next;
} Progress;

/* It shows only where standard error is a terminal and the records go elsewhere. */
Progress progress_new(bool records_to_stdout);

/* `share` is from 0 to 1, or negative where the length is not known. */
void progress_show(Progress *progress, const char *name, double share, const Counters *counters);
void progress_clear(Progress *progress);

#endif
