/* A line of the summary, which shows only when there is something to say. */
#ifndef RPCSPY_DELIVER_TALLY_H
#define RPCSPY_DELIVER_TALLY_H

#include <inttypes.h>

#include "common/diag.h"

static inline void report_tally(uint64_t count, const char *what)
{
    if (count)
        complain("%" PRIu64 " %s", count, what);
}

#endif
