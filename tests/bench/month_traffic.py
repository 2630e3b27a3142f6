"""The packets of a synthetic month in which no client, connection or file is ever seen again.

Much is left unfinished on purpose, since that is what a tracer might keep for ever: connections
are never closed, and some calls, datagrams and NFSv4 opens never get their other half.
"""
from tests.wire import (GETATTR, READ, START, UDP, WRITE, Connection, Wire, call, ip, marked,
                        opaque, pcap_packets, reply, udp, words, write3)

DAY = 86400 * 10**6
FILES_PER_CLIENT = 10
SERVER, FIRST_CLIENT = 0xC0000201, 0x0A000000  # as numbers, which are much quicker to pack
MORE_FRAGMENTS = 0x2000
LOOKUP, CREATE, COMPOUND = 3, 8, 1
OP_GETFH, OP_OPEN, OP_PUTFH = 10, 18, 22
SIZE = 64
DATA = opaque(bytes(SIZE))


class Client:
    """Every other one uses TCP."""

    def __init__(self, number, wire):
        self.wire, self.address, self.xid = wire, FIRST_CLIENT + number, 0
        self.connection = Connection(wire, self.address, SERVER) if number % 2 else None
        self.directory = opaque(words(2, number, 0, 0))

    def send(self, replying, message):
        if self.connection:
            self.connection.send(replying, marked(message))
        else:
            self.wire.datagram(replying, message, self.address, SERVER)

    def ask(self, procedure, arguments, results, version=3):
        self.xid += 1
        self.send(False, call(self.xid, procedure, arguments, version=version))
        self.send(True, reply(self.xid, words(0) + results))

    def use_file(self, number):
        """Write a new file or read one that is new to the trace. Either is one open."""
        handle, name = opaque(words(1, number, 0, 0)), opaque(b"file%d" % number)
        attributes = words(1, 1, 0o644, 1, 0, 0, 0, SIZE, 0, SIZE, 0, 0, 0, 1, 0, number, *[1] * 6)
        if self.connection and number % 5 == 0:
            self.open_for_ever(number, name, handle)
        elif number % 2:
            self.ask(CREATE, self.directory + name + words(*[0] * 7),
                     words(1) + handle + attributes + words(0, 0))
            self.ask(WRITE, handle + words(0, 0, SIZE, 2) + DATA,
                     words(0) + attributes + words(SIZE, 2, 0, 0))
        else:
            self.ask(LOOKUP, self.directory + name, handle + attributes + words(0))
            self.ask(READ, handle + words(0, 0, SIZE), attributes + words(SIZE, 1) + DATA)

    def open_for_ever(self, number, name, handle):
        how = words(OP_OPEN, 0, 1, 0, 0, self.address) + opaque(b"owner") + words(0, 0) + name
        opened = words(OP_OPEN, 0, 1, number, 7, 7, 1, *[0] * 7)
        self.ask(COMPOUND, words(0, 0, 3, OP_PUTFH) + self.directory + how + words(OP_GETFH),
                 words(0, 3, OP_PUTFH, 0) + opened + words(OP_GETFH, 0) + handle, version=4)

    def vanish(self):
        self.send(False, call(self.xid + 1, GETATTR, self.directory))
        write = udp(800, 2049, write3(self.xid + 2, bytes(4000))[0])
        self.wire.put(ip(self.address, SERVER, UDP, write[:1480], 1, MORE_FRAGMENTS))


def packets_of_day(day, clients):
    """One piece of a pcap file for each of the day's clients."""
    for number in range(day * clients, (day + 1) * clients):
        wire = Wire()
        wire.time = START + number * DAY // clients
        client = Client(number, wire)
        for file in range(number * FILES_PER_CLIENT, (number + 1) * FILES_PER_CLIENT):
            client.use_file(file)
        client.vanish()
        yield pcap_packets(wire.packets)
