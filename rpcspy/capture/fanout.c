#include "rpcspy/capture/fanout.h"

#include <linux/filter.h>
#include <linux/if_ether.h>
#include <linux/if_packet.h>
#include <netinet/in.h>
#include <sys/socket.h>

/* Places in the program. */
enum { IPV4 = 4, IPV6 = 18, PORTS = 26, MIX = 34 };

#define DO(code, operand) BPF_STMT(code, (uint32_t)(operand))
#define LOAD(size, offset) DO(BPF_LD | BPF_ABS | (size), SKF_NET_OFF + (offset))
#define LOAD_PORT(offset) DO(BPF_LD | BPF_IND | BPF_H, SKF_NET_OFF + (offset))
#define COPY_TO_X DO(BPF_MISC | BPF_TAX, 0)
#define ADD_X DO(BPF_ALU | BPF_ADD | BPF_X, 0)
#define BRANCH(here, test, value, yes, no) \
    BPF_JUMP(BPF_JMP | (test), value, (yes) - (here)-1, (no) - (here)-1)

/*
 * Choose a process by the sum of the addresses, and for TCP of the ports too. The kernel's own
 * hash would part a datagram's fragments from its reply, and the two directions inside VXLAN.
 */
static struct sock_filter chooser[] = {
    DO(BPF_LD | BPF_ABS | BPF_W, SKF_AD_OFF + SKF_AD_PROTOCOL),
    BRANCH(1, BPF_JEQ, ETH_P_IP, IPV4, 2),
    BRANCH(2, BPF_JEQ, ETH_P_IPV6, IPV6, 3),
    DO(BPF_RET | BPF_K, 0),

    [IPV4] = LOAD(BPF_W, 12),
    COPY_TO_X,
    LOAD(BPF_W, 16),
    ADD_X,
    DO(BPF_ST, 0),
    LOAD(BPF_B, 9),
    BRANCH(IPV4 + 6, BPF_JEQ, IPPROTO_TCP, IPV4 + 7, MIX),
    LOAD(BPF_H, 6),
    BRANCH(IPV4 + 8, BPF_JSET, 0x3fff, MIX, IPV4 + 9), /* a fragment */
    LOAD(BPF_B, 0),
    DO(BPF_ALU | BPF_AND, 15),
    DO(BPF_ALU | BPF_LSH, 2),
    COPY_TO_X, /* the header's length */
    DO(BPF_JMP | BPF_JA, PORTS - IPV6),

    [IPV6] = LOAD(BPF_W, 20),
    COPY_TO_X,
    LOAD(BPF_W, 36),
    ADD_X,
    DO(BPF_ST, 0),
    LOAD(BPF_B, 6),
    BRANCH(IPV6 + 6, BPF_JEQ, IPPROTO_TCP, IPV6 + 7, MIX),
    DO(BPF_LDX | BPF_IMM, 40),

    [PORTS] = LOAD_PORT(0),
    DO(BPF_ST, 1),
    LOAD_PORT(2),
    DO(BPF_LDX | BPF_MEM, 1),
    ADD_X,
    DO(BPF_LDX | BPF_MEM, 0),
    ADD_X,
    DO(BPF_ST, 0),

    [MIX] = DO(BPF_LD | BPF_MEM, 0),
    DO(BPF_ALU | BPF_MUL, 0x9e3779b1),
    DO(BPF_ALU | BPF_RSH, 16),
    DO(BPF_RET | BPF_A, 0),
};

bool fanout_join(int packet_socket, uint16_t group)
{
    uint32_t request = group | (uint32_t)PACKET_FANOUT_CBPF << 16;
    struct sock_fprog program;

    memset(&program, 0, sizeof program);
    program.len = COUNT_OF(chooser);
    program.filter = chooser;
    return setsockopt(packet_socket, SOL_PACKET, PACKET_FANOUT, &request, sizeof request) == 0 &&
           setsockopt(packet_socket, SOL_PACKET, PACKET_FANOUT_DATA, &program, sizeof program) == 0;
}
