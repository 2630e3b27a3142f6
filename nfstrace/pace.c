#include "nfstrace/pace.h"

#include <stdlib.h>
#include <time.h>

#include "common/signals.h"

#define GRACE (3 * SECOND)

/* Input is live if its times are this near the clock. A pause in any other means nothing. */
#define LIVE_WITHIN (60 * SECOND)

/* rpcspy may hold a record for this long. */
#define TRANSIT (1 * SECOND)

bool pace_must_stop(Pace *pace, bool from_stream)
{
    if (!signals_stops())
        return false;
    if (!pace->stop_by)
        pace->stop_by = steady_now() + GRACE;
    return !from_stream || signals_stops() > 1 || steady_now() >= pace->stop_by;
}

bool pace_silence(Pace *pace, uint64_t records, Micros last_time, Micros *now)
{
    if (records != pace->records) {
        pace->records = records;
        pace->heard = steady_now();
        pace->trace_time = last_time;
        pace->live = llabs(time(NULL) * SECOND - last_time) <= LIVE_WITHIN;
    }
    *now = pace->trace_time + (steady_now() - pace->heard) - TRANSIT;
    return pace->live && *now > pace->trace_time;
}
