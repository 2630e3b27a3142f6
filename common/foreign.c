#include "common/foreign.h"

#include "common/record.h"

#define CAPTURE "this is a packet capture, not rpcspy's records; run: rpcspy -r FILE | nfstrace"
#define UTF16 "this is UTF-16 text; convert it first: iconv -f UTF-16 -t UTF-8 FILE"
#define PACKED(tool) "this is compressed, but not by gzip; pipe it in from: " tool " FILE"

typedef struct {
    Slice magic;
    const char *advice;
} Signature;

static const Signature compressions[] = {
    {SLICE("\xfd\x37zXZ"), PACKED("xzcat")},
    {SLICE("BZh"), PACKED("bzcat")},
    {SLICE("\x28\xb5\x2f\xfd"), PACKED("zstdcat")},
    {SLICE("\x04\x22\x4d\x18"), PACKED("lz4cat")},
    {SLICE("PK\3\4"), PACKED("unzip -p")},
    {SLICE("\x1f\x9d"), PACKED("zcat")},
    {SLICE("\x1f\x8b"), "this was gzipped twice; pipe it in from: zcat FILE"},
};

static const Signature others[] = {
    {SLICE("\xd4\xc3\xb2\xa1"), CAPTURE},
    {SLICE("\xa1\xb2\xc3\xd4"), CAPTURE},
    {SLICE("\x4d\x3c\xb2\xa1"), CAPTURE},
    {SLICE("\xa1\xb2\x3c\x4d"), CAPTURE},
    {SLICE("\x34\xcd\xb2\xa1"), CAPTURE},
    {SLICE("snoop\0"), CAPTURE},
    {SLICE("\xff\xfe\0\0"), "this is UTF-32 text; convert it first: iconv -f UTF-32 -t UTF-8 FILE"},
    {SLICE("\xff\xfe"), UTF16},
    {SLICE("\xfe\xff"), UTF16},
};

static const char *advice_among(const Signature *signatures, size_t count, Slice start)
{
    for (size_t at = 0; at < count; at++)
        if (slice_starts_with(start, signatures[at].magic))
            return signatures[at].advice;
    return NULL;
}

const char *foreign_compression(Slice start)
{
    return advice_among(compressions, COUNT_OF(compressions), start);
}

const char *foreign_file(Slice start)
{
    const char *bytes = start.bytes;
    const char *advice = foreign_compression(start);

    if (!advice)
        advice = advice_among(others, COUNT_OF(others), start);
    if (advice || start.length < FOREIGN_START)
        return advice;
    /* pcapng's magic is also two blank lines, but the length that follows it is not text. */
    if (slice_starts_with(start, slice_of("\n\r\r\n")) && (!bytes[4] || !bytes[7]))
        return CAPTURE;
    if (bytes[0] && !bytes[1] && bytes[2] && !bytes[3])
        return "this is UTF-16 text; convert it first: iconv -f UTF-16LE -t UTF-8 FILE";
    if (!bytes[0] && bytes[1] && !bytes[2] && bytes[3])
        return "this is UTF-16 text; convert it first: iconv -f UTF-16BE -t UTF-8 FILE";
    return NULL;
}

/* A file is given up on this evidence, so the torn first line of a real trace must not count. */
const char *foreign_line(Slice line)
{
    enum { OPEN_DIRECTION = 2, MAP_UNTIL = 1, MAP_FIELDS = 9 };
    Slice fields[MAP_FIELDS];
    size_t count = split_at(line, '|', fields, COUNT_OF(fields));
    Micros time;

    if (slice_starts_with(line, slice_of("{\"time\":")))
        return "this is JSON; give rpcspy's text records, made without --json";
    if (count < RECORD_FIELDS || !parse_time(fields[0], &time))
        return NULL;
    if (slice_is(fields[OPEN_DIRECTION], "read") || slice_is(fields[OPEN_DIRECTION], "write"))
        return "this is nfstrace's own output; give rpcspy's records, or run nfsreport on this";
    if (count == MAP_FIELDS && memchr(fields[MAP_UNTIL].bytes, '.', fields[MAP_UNTIL].length))
        return "this is nfstrace's map of names; give rpcspy's records";
    return NULL;
}
