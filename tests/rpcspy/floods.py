"""Packets that leave something unfinished, and a way to multiply them."""
import struct

from tests import wire


def flood(packets, count):
    """The packets again and again, from a new client each time and with the clock still."""
    parts = wire.pcap_packets(packets).split(bytes([192, 0, 2, 2]))
    for first in range(0, count, 1000):
        yield b"".join(struct.pack(">I", 10 << 24 | number).join(parts)
                       for number in range(first, min(first + 1000, count)))


def unanswered_call():
    line = wire.Wire()
    line.datagram(False, wire.call(1, 3, wire.handle(1) + wire.opaque(b"n" * 200)))
    return line.packets


def opening():
    line = wire.Wire()
    wire.Connection(line)
    return line.packets[:1]


def unfinished_message(lose_start):
    line = wire.Wire()
    listing = wire.call(1, 3, wire.handle(1) + wire.opaque(b"n" * 90000))
    wire.Connection(line).send(False, wire.marked(listing), 1400)
    return line.packets[:3] + line.packets[3 + lose_start:4 + lose_start]


def first_fragment():
    line = wire.Wire()
    line.datagram(False, bytes(3000))
    return line.packets[:1]
