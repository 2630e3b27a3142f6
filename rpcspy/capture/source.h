/* What files and live interfaces have in common under libpcap. */
#ifndef RPCSPY_CAPTURE_SOURCE_H
#define RPCSPY_CAPTURE_SOURCE_H

#include <pcap/pcap.h>

#include "rpcspy/run.h"

/* Packets between two looks at the clock and the signals. */
enum { PACKET_BATCH = 4096 };

/*
 * Whether the engine can read this link type and the run's filter, if any, compiles for it. If not,
 * say so. Before the first packet, a filter that does not compile is wrong usage and ends the run.
 */
bool source_examine(pcap_t *pcap, const Run *run, const char *name, struct bpf_program *program);

/* The same, and have libpcap apply the filter. */
bool source_prepare(pcap_t *pcap, const Run *run, const char *name);

/* Bounded, since a file can say anything. Old formats give seconds as 32 bits without a sign. */
static inline Micros source_time(const struct pcap_pkthdr *header)
{
    const Micros latest = (Micros)1 << 36;
    Micros seconds = header->ts.tv_sec < 0 ? (uint32_t)header->ts.tv_sec : header->ts.tv_sec;

    return LESSER(seconds, latest) * SECOND + (uint32_t)header->ts.tv_usec;
}

#endif
