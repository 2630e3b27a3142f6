#include "nfstrace/pace.h"

#include <signal.h>
#include <stdlib.h>
#include <time.h>

#define GRACE (3 * SECOND)

/* Input is live if its times are this near the clock. A pause in any other means nothing. */
#define LIVE_WITHIN (60 * SECOND)

/* rpcspy may hold a record for this long. */
#define TRANSIT (1 * SECOND)

static volatile sig_atomic_t signals;

static void note_signal(int number)
{
    (void)number;
    signals = signals ? 2 : 1;
}

void pace_listen(void)
{
    static const int numbers[] = {SIGINT, SIGTERM};
    struct sigaction action = {.sa_handler = note_signal};

    for (size_t at = 0; at < COUNT_OF(numbers); at++)
        sigaction(numbers[at], &action, NULL);
}

bool pace_must_stop(Pace *pace, bool from_stream)
{
    if (!signals)
        return false;
    if (!pace->stop_by)
        pace->stop_by = steady_now() + GRACE;
    return !from_stream || signals > 1 || steady_now() >= pace->stop_by;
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
