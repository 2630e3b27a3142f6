#include "rpcspy/capture/link_types.h"

#include <endian.h>

#include "common/diag.h"
#include "rpcspy/limits.h"
#include "rpcspy/packet/layers.h"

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

bool link_type_is_supported(int dlt, const char *name)
{
    if (layer_of_link_type(dlt) != LAYER_DONE)
        return true;
    complain("%s: unsupported link type %d (%s); capture on Ethernet or loopback, or with -i any",
             name, dlt, pcap_datalink_val_to_description_or_dlt(dlt));
    return false;
}

/* libpcap compiles no filter for these, so it is shown their frames as Ethernet's. */
static bool is_filtered_as_ethernet(Layer layer)
{
    return layer == LAYER_ERF || layer == LAYER_PKTAP || layer == LAYER_IPOIB;
}

static bool speaks_of_tags(const char *filter)
{
    static const char *const words[] = {"vlan",    "mpls",  "ether[",
                                        "ether [", "link[", "ether proto"};

    for (size_t at = 0; at < COUNT_OF(words); at++)
        if (strstr(filter, words[at]))
            return true;
    return false;
}

static bool compile(LinkTypes *types, LinkType *type, uint16_t number, bool big_endian,
                    const char *name)
{
    uint32_t header[HEADER_WORDS];
    pcap_t *pcap = open_empty(
        header, is_filtered_as_ethernet(layer_of_link_type(type->dlt)) ? DLT_EN10MB : number,
        big_endian);
    bool fits = pcap_compile(pcap, &type->filter, types->filter, 1, PCAP_NETMASK_UNKNOWN) == 0;

    types->filter_sees_tags = speaks_of_tags(types->filter);
    if (!fits && types->count == 0)
        fail(EXIT_USAGE, "filter `%s': %s; see pcap-filter(7)", types->filter, pcap_geterr(pcap));
    if (!fits)
        complain("%s: packets of link type %s are skipped, since the filter does not fit them: %s",
                 name, pcap_datalink_val_to_description_or_dlt(type->dlt), pcap_geterr(pcap));
    pcap_close(pcap);
    return fits;
}

static uint8_t add(LinkTypes *types, uint16_t number, bool big_endian, const char *name)
{
    uint32_t header[HEADER_WORDS];
    pcap_t *pcap = open_empty(header, number, big_endian);
    LinkType type = {.dlt = pcap_datalink(pcap)};

    pcap_close(pcap);
    if (types->count == LINK_TYPES_MAX || !link_type_is_supported(type.dlt, name) ||
        (types->filter && !compile(types, &type, number, big_endian, name))) {
        types->any_refused = true;
        return REFUSED;
    }
    types->usable[types->count] = type;
    return ++types->count;
}

const LinkType *link_types_find(LinkTypes *types, uint16_t number, bool big_endian,
                                const char *name)
{
    uint8_t *place = &types->places[big_endian][number];

    if (*place == 0)
        *place = add(types, number, big_endian, name);
    return *place == REFUSED ? NULL : &types->usable[*place - 1];
}

/*
 * The kernel takes a frame's tag off before a live filter sees it. So here the frame is put
 * together anew, of its link header and what follows the last tag, unless the filter asks about
 * tags.
 */
static Packet untag(LinkTypes *types, Packet packet, Layer layer)
{
    static const uint8_t no_addresses[14];
    const uint32_t header = layer == LAYER_COOKED ? 16 : layer == LAYER_COOKED2 ? 20 : 14;
    const uint32_t type_at = layer == LAYER_COOKED2 ? 0 : header - 2;
    const uint8_t *link = is_filtered_as_ethernet(layer) ? no_addresses : packet.bytes;
    Packet whole = packet;
    uint16_t type;

    for (int depth = 0; layer_is_link(layer) && depth < LAYERS_MAX; depth++) {
        if (layer == LAYER_ETHERNET && link == no_addresses && packet.captured >= header) {
            whole = packet;
            link = packet.bytes;
        }
        if (link != no_addresses && types->filter_sees_tags)
            return whole;
        layer = read_link(&packet, layer);
    }
    if (link != no_addresses && whole.captured - packet.captured <= header)
        return whole;
    if (layer == LAYER_IP)
        packet.ethertype = read_ip_version(&packet) == LAYER_IPV6 ? 0x86dd : 0x0800;
    type = htobe16(packet.ethertype);
    packet.captured = LESSER(packet.captured, (uint32_t)sizeof types->untagged - header);
    memcpy(mempcpy(types->untagged, link, header), packet.bytes, packet.captured);
    memcpy(types->untagged + type_at, &type, sizeof type);
    return (Packet){.bytes = types->untagged,
                    .captured = header + packet.captured,
                    .length = header + packet.length};
}

OUT_OF_LINE bool link_types_admit(LinkTypes *types, const LinkType *type, const Frame *frame)
{
    Layer layer = layer_of_link_type(type->dlt);
    Packet packet = {.bytes = frame->bytes,
                     .captured = frame->captured,
                     .length = GREATER(frame->length, frame->captured)};

    if (layer == LAYER_ETHERNET || layer == LAYER_COOKED || layer == LAYER_COOKED2 ||
        is_filtered_as_ethernet(layer))
        packet = untag(types, packet, layer);
    return pcap_offline_filter(
        &type->filter, &(struct pcap_pkthdr){.caplen = packet.captured, .len = packet.length},
        packet.bytes);
}

void link_types_free(LinkTypes *types)
{
    for (size_t at = 0; at < types->count; at++)
        pcap_freecode(&types->usable[at].filter);
}
