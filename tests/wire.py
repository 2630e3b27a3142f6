"""Packets and RPC messages built from the RFCs, and pcap files to hold them."""
import gzip
import ipaddress
import struct
from collections import namedtuple

SERVER, CLIENT = "192.0.2.1", "192.0.2.2"
START = 1700000000 * 10**6
ETHERNET, RAW = 1, 101
TCP, UDP = 6, 17
FIN, SYN, RST, ACK = 1, 2, 4, 16
NFS = 100003
GETATTR, READ, WRITE = 1, 6, 7

# Microseconds, the captured bytes, and the length on the wire if that is more.
Packet = namedtuple("Packet", "time data length", defaults=[0])


def words(*values):
    return struct.pack(f">{len(values)}I", *values)


def opaque(data):
    return words(len(data)) + data + bytes(-len(data) % 4)


def auth_sys(uid):
    return words(1) + opaque(words(0) + opaque(b"host") + words(uid, 100, 0))


def call(xid, procedure, arguments=b"", program=NFS, version=3, credential=auth_sys(321)):
    return words(xid, 0, 2, program, version, procedure) + credential + words(0, 0) + arguments


def reply(xid, results=b"", outcome=0):
    return words(xid, 1, 0, 0, 0, outcome) + results


def handle(xid):
    return opaque(words(0xF11E, xid))


def getattr3(xid):
    """A call and its reply. In these three, the handle and the size tell the xid."""
    attributes = words(1, 0o644, 1, 0, 0, 0, xid, *[0] * 14)
    return call(xid, GETATTR, handle(xid)), reply(xid, words(0) + attributes)


def read3(xid, data):
    return (call(xid, READ, handle(xid) + words(0, 0, len(data))),
            reply(xid, words(0, 0, len(data), 0) + opaque(data)))


def write3(xid, data):
    return (call(xid, WRITE, handle(xid) + words(0, 0, len(data), 2) + opaque(data)),
            reply(xid, words(0, 0, 0, len(data), 2, 0, 0)))


def marked(message, fragment=None):
    """A message with its record marks."""
    size = fragment or len(message)
    return b"".join(words(len(message[at:at + size]) | (at + size >= len(message)) << 31)
                    + message[at:at + size] for at in range(0, len(message), size))


def ip(source, target, protocol, payload, identity=0, fragment=0):
    ends = ipaddress.ip_address(source).packed + ipaddress.ip_address(target).packed
    if len(ends) == 32:
        length = len(payload) if len(payload) < 65536 else 0
        return struct.pack(">IHBB", 6 << 28, length, protocol, 64) + ends + payload
    length = 20 + len(payload) if len(payload) < 65516 else 0
    return struct.pack(">BBHHHBBH", 0x45, 0, length, identity, fragment, 64, protocol,
                       0) + ends + payload


def fragments(source, target, protocol, payload, identity, size=1480):
    for at in range(0, len(payload), size):
        more, part = at + size < len(payload), payload[at:at + size]
        if ":" in source:
            yield ip(source, target, 44, struct.pack(">BxHI", protocol, at | more, identity) + part)
        else:
            yield ip(source, target, protocol, part, identity, more << 13 | at // 8)


def udp(source_port, target_port, payload):
    return struct.pack(">4H", source_port, target_port, 8 + len(payload), 0) + payload


def ethernet(packet, tags=b""):
    return bytes(12) + tags + (b"\x86\xdd" if packet[0] >> 4 == 6 else b"\x08\x00") + packet


class Wire:
    """Raw IP packets in the order of sending, 100 microseconds apart."""

    def __init__(self):
        self.packets = []
        self.time = START

    def put(self, data):
        self.time += 100
        self.packets.append(Packet(self.time, data))

    def wait(self, seconds):
        self.time += int(seconds * 10**6)

    def datagram(self, replying, message, client=CLIENT, server=SERVER, port=800):
        """Fragmented if it is long. Each has an identification of its own."""
        ends, ports = (client, server), (port, 2049)
        way = -1 if replying else 1
        payload, identity = udp(*ports[::way], message), len(self.packets) % 65536
        for packet in (fragments(*ends[::way], UDP, payload, identity) if len(payload) > 1480
                       else [ip(*ends[::way], UDP, payload, identity)]):
            self.put(packet)

    def exchange(self, transaction, **ends):
        for replying, message in enumerate(transaction):
            self.datagram(replying, message, **ends)


class Connection:
    def __init__(self, wire, client=CLIENT, server=SERVER, ports=(800, 2049), initial=(1000, 9000),
                 handshake=True):
        self.wire, self.ends, self.ports = wire, (client, server), ports
        self.next = list(initial)
        if handshake:
            self.segment(False, flags=SYN)
            self.segment(True, flags=SYN | ACK)
            self.segment(False)

    def segment(self, replying, data=b"", flags=ACK):
        way = -1 if replying else 1
        header = struct.pack(">HHIIBBHI", *self.ports[::way], *self.next[::way], 0x50, flags, 99, 0)
        self.wire.put(ip(*self.ends[::way], TCP, header + data))
        self.next[replying] = (self.next[replying] + len(data) + bool(flags & (SYN | FIN))) % 2**32

    def send(self, replying, data, size=1448):
        for at in range(0, len(data), size):
            self.segment(replying, data[at:at + size])

    def exchange(self, *transactions, size=1448, fragment=None):
        """All the calls back to back, then all the replies, then the client's acknowledgment."""
        for replying, messages in enumerate(zip(*transactions)):
            self.send(replying, b"".join(marked(each, fragment) for each in messages), size)
        self.segment(False)

    def close(self):
        self.segment(False, flags=FIN | ACK)
        self.segment(True, flags=FIN | ACK)
        self.segment(False)


def pcap_header(link=RAW, order="<", magic=0xA1B2C3D4):
    return struct.pack(order + "IHHiIII", magic, 2, 4, 0, 0, 262144, link)


def pcap_packets(packets, order="<", scale=1):
    return b"".join(struct.pack(order + "4I", time // 10**6, time % 10**6 * scale, len(data),
                                length or len(data)) + data for time, data, length in packets)


def pcap(packets, link=RAW):
    return pcap_header(link) + pcap_packets(packets)


def read_pcap(path):
    """The link type and the packets of one of the project's own captures."""
    content = gzip.decompress(path.read_bytes())
    packets, at = [], 24
    while at < len(content):
        seconds, micros, captured, length = struct.unpack_from("<4I", content, at)
        at += 16 + captured
        packets.append(Packet(seconds * 10**6 + micros, content[at - captured:at], length))
    return struct.unpack_from("<I", content, 20)[0], packets
