/* The link types in one pcapng file: whether each can be read, and the filter compiled for it. */
#ifndef RPCSPY_CAPTURE_LINK_TYPES_H
#define RPCSPY_CAPTURE_LINK_TYPES_H

#include "rpcspy/capture/source.h"

/* More than the engine can read. */
enum { LINK_TYPES_MAX = 32 };

typedef struct {
    int dlt; /* libpcap's number for it, which is not always the file's */
    struct bpf_program filter;
} LinkType;

/* All zeros is empty. */
typedef struct {
    /* By the file's number: 0 if it has not been met, else one past its index. */
    uint8_t places[UINT16_MAX + 1];
    LinkType usable[LINK_TYPES_MAX];
    uint8_t count;
    bool any_refused;
} LinkTypes;

/* NULL if its packets cannot be read, which is said once, of the file called `name`. */
const LinkType *link_types_find(LinkTypes *types, uint16_t number, bool big_endian, const Run *run,
                                const char *name);

static inline bool link_type_admits(const LinkType *type, const struct pcap_pkthdr *header,
                                    const unsigned char *bytes)
{
    return !type->filter.bf_insns || pcap_offline_filter(&type->filter, header, bytes);
}

void link_types_clear(LinkTypes *types);

#endif
