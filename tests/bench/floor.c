/* The yardstick: read a capture's packets through libpcap, and do nothing with them. */
#include <pcap/pcap.h>
#include <stdio.h>

int main(int argc, char **argv)
{
    char said[PCAP_ERRBUF_SIZE] = "usage: floor CAPTURE";
    pcap_t *pcap = argc == 2 ? pcap_open_offline(argv[1], said) : NULL;
    int result = 1;

    if (!pcap) {
        fprintf(stderr, "%s\n", said);
        return 1;
    }
    while (result == 1) {
        struct pcap_pkthdr *header;
        const unsigned char *bytes;

        result = pcap_next_ex(pcap, &header, &bytes);
    }
    pcap_close(pcap);
    return result != PCAP_ERROR_BREAK;
}
