#include "nfstrace/pace.h"

#include <signal.h>
#include <stdlib.h>
#include <time.h>

#define GRACE (3 * SECOND)

/* Input is live if its times are this near the clock. A pause in any other means nothing. */
#define LIVE_WITHIN (60 * SECOND)

/* rpcspy may hold a record for this long. */
#define TRANSIT (1 * SECOND)

static volatile sig_atomic_t stops, summary_wanted;

/* The default action comes back, for a run that is stuck behind the reader of its output. */
static void note_stop(int number)
{
    stops = stops ? 2 : 1;
    if (stops > 1)
        signal(number, SIG_DFL);
}

static void note_summary_wanted(int number)
{
    (void)number;
    summary_wanted = true;
}

void pace_listen(void)
{
    sigaction(SIGINT, &(struct sigaction){.sa_handler = note_stop}, NULL);
    sigaction(SIGTERM, &(struct sigaction){.sa_handler = note_stop}, NULL);
    sigaction(SIGUSR1, &(struct sigaction){.sa_handler = note_summary_wanted}, NULL);
}

bool pace_summary_wanted(void)
{
    if (!summary_wanted)
        return false;
    summary_wanted = false;
    return true;
}

bool pace_must_stop(Pace *pace, bool from_stream)
{
    if (!stops)
        return false;
    if (!pace->stop_by)
        pace->stop_by = steady_now() + GRACE;
    return !from_stream || stops > 1 || steady_now() >= pace->stop_by;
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
