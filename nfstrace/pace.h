/* All that depends on the wall clock while reading: when a signal ends it, and a live silence. */
#ifndef NFSTRACE_PACE_H
#define NFSTRACE_PACE_H

#include "common/base.h"

/* All zeros to start with. */
typedef struct {
    Micros stop_by;    /* on the steady clock, once a signal has come */
    Micros heard;      /* when the present silence began, likewise */
    Micros trace_time; /* of the last record before it */
    uint64_t records;  /* how many had come by then */
    bool live;
} Pace;

/*
 * Whether to read no more. Ctrl-C reaches every stage of a pipeline, so a stream gets a few seconds
 * in which its writer can finish. A second signal ends that wait.
 */
bool pace_must_stop(Pace *pace, bool from_stream);

/*
 * Call while there is nothing to read, with the count of records so far and the last one's time.
 * True if the input is live, and then the trace's time has reached `*now`.
 */
bool pace_silence(Pace *pace, uint64_t records, Micros last_time, Micros *now);

#endif
