/* Any pcapng file: where it is cut changes no edit, and libpcap gives no packet that went unseen.
 */
#include <assert.h>
#include <pcap/pcap.h>
#include <stdlib.h>

#include "rpcspy/capture/pcapng.h"

int LLVMFuzzerTestOneInput(const uint8_t *input, size_t size);

static uint8_t *edited(Pcapng *pcapng, const uint8_t *input, size_t size, size_t piece)
{
    uint8_t *bytes = memcpy(allocate(size), input, size);

    for (size_t at = 0; at < size; at += piece)
        pcapng_edit(pcapng, bytes + at, LESSER(piece, size - at));
    return bytes;
}

static void check_libpcap_agrees(const Pcapng *pcapng, uint8_t *bytes, size_t size)
{
    char said[PCAP_ERRBUF_SIZE];
    FILE *stream = fmemopen(bytes, size, "r");
    pcap_t *pcap = pcap_fopen_offline(stream, said);
    struct pcap_pkthdr *header;
    const unsigned char *data;
    uint32_t packets = 0;
    int result;

    if (!pcap) {
        fclose(stream);
        return;
    }
    while ((result = pcap_next_ex(pcap, &header, &data)) == 1)
        packets++;
    assert(result == PCAP_ERROR ? packets <= pcapng->passed : packets == pcapng->passed);
    pcap_close(pcap);
}

int LLVMFuzzerTestOneInput(const uint8_t *input, size_t size)
{
    static Pcapng whole, cut;
    uint8_t *at_once, *in_pieces;

    if (size == 0)
        return 0;
    at_once = edited(&whole, input, size, size);
    in_pieces = edited(&cut, input, size, 1 + input[size - 1] % 19);
    assert(memcmp(at_once, in_pieces, size) == 0);
    assert(memcmp(whole.waiting, cut.waiting, sizeof cut.waiting) == 0);
    if (whole.format == PCAPNG_YES)
        check_libpcap_agrees(&whole, at_once, size);
    else
        assert(memcmp(at_once, input, size) == 0);
    free(at_once);
    free(in_pieces);
    pcapng_clear(&whole);
    pcapng_clear(&cut);
    return 0;
}
