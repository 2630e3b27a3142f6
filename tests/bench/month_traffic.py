"""The packets of a synthetic month in which no client, connection or file is ever seen again.

Much is left unfinished on purpose, since that is what a tracer might keep for ever: connections
are never closed, and some calls, datagrams and NFSv4 opens never get their other half.
"""
import struct

DAY = 86400
START = 1796083200
FILES_PER_CLIENT = 10
SERVER = 0xC0000201
PCAP_HEADER = struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, 101)
TCP, UDP, MORE_FRAGMENTS = 6, 17, 0x2000
GETATTR, LOOKUP, READ, WRITE, CREATE, COMPOUND = 1, 3, 6, 7, 8, 1
OP_GETFH, OP_OPEN, OP_PUTFH = 10, 18, 22
SIZE = 64


def words(*values):
    return struct.pack(f">{len(values)}I", *values)


def opaque(data):
    return words(len(data)) + data + bytes(-len(data) % 4)


CREDENTIAL = words(1) + opaque(words(0) + opaque(b"host") + words(1000, 1000, 0)) + words(0, 0)
ACCEPTED = words(1, 0, 0, 0, 0)
DATA = opaque(bytes(SIZE))


class Client:
    """One machine, which appends its packets to `packets`. Every other one uses TCP."""

    def __init__(self, number, time, packets):
        self.address = 0x0A000000 + number
        self.protocol = TCP if number % 2 else UDP
        self.time = time
        self.packets = packets
        self.xid = number << 10 & 0x7FFFFFFF
        self.sequence = [1, 1]
        self.directory = opaque(words(2, number, 0, 0))

    def datagram(self, replying, protocol, payload, fragment=0):
        ends = (SERVER, self.address) if replying else (self.address, SERVER)
        length = 20 + len(payload)
        self.time += 200
        self.packets.append(
            struct.pack("<IIII", *divmod(self.time, 1000000), length, length)
            + struct.pack(">BBHHHBBHII", 0x45, 0, length, self.xid & 0xFFFF, fragment, 64, protocol,
                          0, *ends) + payload)

    def send(self, replying, message):
        ports = (2049, 800) if replying else (800, 2049)
        if self.protocol == UDP:
            self.datagram(replying, UDP, struct.pack(">4H", *ports, 8 + len(message), 0) + message)
            return
        header = struct.pack(">HHIIHHII", *ports, self.sequence[replying],
                             self.sequence[not replying], 0x5018, 65535, 0, 1 << 31 | len(message))
        self.sequence[replying] += 4 + len(message)
        self.datagram(replying, TCP, header + message)

    def call(self, version, procedure, arguments, results):
        self.xid += 1
        self.send(False, words(self.xid, 0, 2, 100003, version, procedure) + CREDENTIAL + arguments)
        if results is not None:
            self.send(True, words(self.xid) + ACCEPTED + results)

    def use_file(self, number):
        """Write a new file or read one that is new to the trace. Either is one open."""
        handle = opaque(words(1, number, 0, 0))
        place = self.directory + opaque(b"file%d" % number)
        attributes = words(1, 1, 0o644, 1, 1000, 1000, 0, SIZE, 0, SIZE, 0, 0, 0, 1, 0, number,
                           START, 0, START, 0, START, 0)
        if self.protocol == TCP and number % 5 == 0:
            self.open_for_ever(number, place, handle)
        elif number % 2:
            self.call(3, CREATE, place + words(0, 0, 0, 0, 0, 0, 0),
                      words(0, 1) + handle + attributes + words(0, 0))
            self.call(3, WRITE, handle + words(0, 0, SIZE, 2) + DATA,
                      words(0, 0) + attributes + words(SIZE, 2, 0, 0))
        else:
            self.call(3, LOOKUP, place, words(0) + handle + attributes + words(0))
            self.call(3, READ, handle + words(0, 0, SIZE),
                      words(0) + attributes + words(SIZE, 1) + DATA)

    def open_for_ever(self, number, place, handle):
        how = words(OP_OPEN, 0, 1, 0, 0, self.address) + opaque(b"owner") + words(0, 0)
        opened = words(OP_OPEN, 0, 1, number, 7, 7, 1, 0, 0, 0, 0, 0, 0, 0)
        self.call(4, COMPOUND,
                  words(0, 0, 3, OP_PUTFH) + self.directory + how + place[len(self.directory):]
                  + words(OP_GETFH),
                  words(0, 0, 3, OP_PUTFH, 0) + opened + words(OP_GETFH, 0) + handle)

    def vanish(self):
        self.call(3, GETATTR, self.directory, None)
        self.datagram(False, UDP, struct.pack(">4H", 800, 2049, 4000, 0) + words(self.xid + 1, 0, 2)
                      + words(100003, 3, WRITE) + CREDENTIAL + bytes(1000), MORE_FRAGMENTS)


def packets_of_day(day, clients):
    """One piece of a pcap file for each of the day's clients."""
    for index in range(clients):
        number = day * clients + index
        packets = []
        client = Client(number, (START + day * DAY) * 10**6 + index * DAY * 10**6 // clients,
                        packets)
        for file in range(number * FILES_PER_CLIENT, (number + 1) * FILES_PER_CLIENT):
            client.use_file(file)
        client.vanish()
        yield b"".join(packets)
