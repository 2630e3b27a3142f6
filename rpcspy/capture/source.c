#include "rpcspy/capture/source.h"

#include "common/diag.h"
#include "rpcspy/net/link.h"

bool source_is_supported(pcap_t *pcap, const char *name)
{
    int type = pcap_datalink(pcap);

    if (layer_of_link_type(type) != LAYER_DONE)
        return true;
    complain("%s: unsupported link type %d (%s); capture on Ethernet or loopback, or with -i any",
             name, type, pcap_datalink_val_to_description_or_dlt(type));
    return false;
}

void source_set_filter(pcap_t *pcap, const char *filter)
{
    struct bpf_program program;

    if (!filter)
        return;
    if (pcap_compile(pcap, &program, filter, 1, PCAP_NETMASK_UNKNOWN) != 0)
        fail(EXIT_USAGE, "filter `%s': %s; see pcap-filter(7)", filter, pcap_geterr(pcap));
    if (pcap_setfilter(pcap, &program) != 0)
        fail(EXIT_FAILED, "filter `%s': %s", filter, pcap_geterr(pcap));
    pcap_freecode(&program);
}
