#include "rpcspy/capture/link_types.h"

#include <endian.h>

#include "common/diag.h"

enum { REFUSED = UINT8_MAX, HEADER_WORDS = 6 };

/*
 * An empty pcap file of that link type. Unlike pcap_open_dead, it has libpcap translate the number,
 * and compile filters for the byte order and the systems that a file may come from.
 */
static pcap_t *open_empty(uint32_t header[HEADER_WORDS], uint16_t number, bool big_endian)
{
    const uint32_t version = big_endian ? 2 << 16 | 4 : 4 << 16 | 2;
    const uint32_t words[HEADER_WORDS] = {0xa1b2c3d4, version, 0, 0, 0, number};
    char said[PCAP_ERRBUF_SIZE];
    FILE *stream;
    pcap_t *pcap;

    for (size_t at = 0; at < HEADER_WORDS; at++)
        header[at] = big_endian ? htobe32(words[at]) : htole32(words[at]);
    stream = fmemopen(header, sizeof words, "r");
    pcap = stream ? pcap_fopen_offline(stream, said) : NULL;
    if (!pcap)
        fail(EXIT_FAILED, "out of memory");
    return pcap;
}

static uint8_t add(LinkTypes *types, uint16_t number, bool big_endian, const Run *run,
                   const char *name)
{
    uint32_t header[HEADER_WORDS];
    pcap_t *pcap = open_empty(header, number, big_endian);
    LinkType type = {.dlt = pcap_datalink(pcap)};
    bool usable = types->count < LINK_TYPES_MAX && source_examine(pcap, run, name, &type.filter);

    pcap_close(pcap);
    types->any_refused |= !usable;
    if (!usable)
        return REFUSED;
    types->usable[types->count] = type;
    return ++types->count;
}

const LinkType *link_types_find(LinkTypes *types, uint16_t number, bool big_endian, const Run *run,
                                const char *name)
{
    uint8_t *place = &types->places[number];

    if (*place == 0)
        *place = add(types, number, big_endian, run, name);
    return *place == REFUSED ? NULL : &types->usable[*place - 1];
}

void link_types_clear(LinkTypes *types)
{
    for (size_t at = 0; at < types->count; at++)
        pcap_freecode(&types->usable[at].filter);
    memset(types, 0, sizeof *types);
}
