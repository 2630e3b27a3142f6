"""The blocks of a pcapng file, after draft-ietf-opsawg-pcapng."""
import struct

from tests import wire


def block(kind, body, order="<"):
    body += bytes(-len(body) % 4)
    length = struct.pack(order + "I", len(body) + 12)
    return struct.pack(order + "I", kind) + length + body + length


def section(order="<"):
    return block(0x0A0D0D0A, struct.pack(order + "IHHq", 0x1A2B3C4D, 1, 0, -1), order)


def interface(link, snapshot=0, order="<"):
    """Its time stamps are in nanoseconds."""
    return block(1, struct.pack(order + "HHIHHB3xI", link, 0, snapshot, 9, 1, 9, 0), order)


def packet(time, data, number=0, order="<", old=False):
    """An Enhanced Packet Block, or the obsolete kind that it replaced."""
    origin = struct.pack(order + "HH", number, 7) if old else struct.pack(order + "I", number)
    sizes = struct.pack(order + "4I", *divmod(time * 1000, 2**32), len(data), len(data))
    return block(2 if old else 6, origin + sizes + data, order)


def whole(packets):
    return section() + interface(wire.RAW) + b"".join(packet(*each[:2]) for each in packets)
