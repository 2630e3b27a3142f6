#include "rpcspy/capture/reader.h"

#include <stdlib.h>

#include "common/foreign.h"
#include "rpcspy/limits.h"

/* It fits the processor's second-level cache, where the later stages then find the frames. */
enum { BUFFER = 128 * 1024 / SHRINK, START = 16 };

/* Reading ahead pays only in a file that is read straight on for so long. */
enum { STEADY = 8 * READ_AHEAD_CHUNK };

/* The bytes not yet taken now start `buffer`. */
static void move_to(Reader *reader, uint8_t *buffer)
{
    reader->buffer = buffer;
    reader->dropped += reader->at;
    reader->end -= reader->at;
    reader->at = 0;
}

static bool take_chunk(Reader *reader, size_t length)
{
    ReaderSetup *setup = reader->setup;
    uint8_t *chunk;

    if (!setup->ahead || length > READ_AHEAD_CHUNK ||
        reader->dropped - reader->steady_since < STEADY || !setup->may_go_on(setup->context))
        return false;
    chunk = read_ahead_next(setup->ahead, reader->file, reader->buffer + reader->at,
                            reader->end - reader->at);
    if (!chunk)
        return false;
    move_to(reader, chunk);
    reader->end += READ_AHEAD_CHUNK;
    return true;
}

static void use_own_buffer(Reader *reader, size_t length)
{
    bool was_ahead = reader->buffer != reader->own;
    uint8_t *own = length > reader->size ? allocate(reader->size = length + BUFFER) : reader->own;

    memmove(own, reader->buffer + reader->at, reader->end - reader->at);
    if (own != reader->own)
        free(reader->own);
    move_to(reader, reader->own = own);
    read_ahead_leave(reader->setup->ahead, reader->file);
    if (was_ahead)
        reader->steady_since = reader->dropped;
}

/* False if the file ends first, or the run is to stop. */
static bool fill(Reader *reader, size_t length, bool *ended)
{
    use_own_buffer(reader, length);
    while (reader->end < length && !*ended && reader->setup->may_go_on(reader->setup->context)) {
        Fill result = input_file_fill(reader->file, (char *)reader->buffer, &reader->end,
                                      reader->size, 100 * MILLISECOND);

        if (result == FILL_FAILED)
            reader->error = input_file_error(reader->file);
        *ended = result == FILL_END || result == FILL_FAILED;
    }
    return reader->end >= length;
}

OUT_OF_LINE const uint8_t *reader_refill(Reader *reader, size_t length)
{
    bool ended = false;

    if (take_chunk(reader, length) || fill(reader, length, &ended))
        return reader->buffer;
    if (ended && reader->end > 0 && !reader->error)
        reader->error = reader->dropped ? "it ends in the middle of a packet"
                                        : "it ends inside the capture's header";
    return NULL;
}

bool reader_seek(Reader *reader, uint64_t offset)
{
    if (!input_file_seek(reader->file, offset))
        return false;
    read_ahead_leave(reader->setup->ahead, reader->file);
    reader->buffer = reader->own;
    reader->dropped = reader->steady_since = offset;
    reader->at = reader->end = 0;
    return true;
}

static const char *diagnose(Slice start)
{
#define CONVERT(kind) "this is a " kind " capture; convert it first: editcap -F pcap FILE NEW"
    static const char *const kinds[][2] = {{"RTSS", CONVERT("Network Monitor 1")},
                                           {"iptrace", CONVERT("iptrace")},
                                           {"XCP", CONVERT("Sniffer")}};
    const char *compression = foreign_compression(start);

    if (start.length == 0)
        return "it is empty, so nothing was captured into it";
    for (size_t at = 0; at < COUNT_OF(kinds); at++)
        if (slice_starts_with(start, slice_of(kinds[at][0])))
            return kinds[at][1];
    if (compression)
        return compression;
    if (memmem(start.bytes, LESSER(start.length, 64), " | ", 3))
        return "this is a text trace, not a capture; give it to nfstrace, nfsreport or rpcspy "
               "--records";
    return "this is not a pcap, pcapng, snoop, Network Monitor or ERF capture; "
           "make one with tcpdump -w";
}

bool reader_begin(Reader *reader)
{
    /* ERF has no magic number, so it comes last. */
    static const Format *const formats[] = {&pcap_format, &pcapng_format, &snoop_format,
                                            &netmon_format, &erf_format};
    bool ended = false;
    Slice start;

    reader->buffer = reader->own = allocate(reader->size = BUFFER);
    if (!fill(reader, START, &ended) && (!ended || reader->error))
        return false;
    start = (Slice){(const char *)reader->buffer, reader->end};
    for (size_t at = 0; at < COUNT_OF(formats); at++)
        if (formats[at]->begins(start)) {
            reader->format = formats[at];
            return reader->format->read_header(reader);
        }
    reader->is_foreign = true;
    return reader_fail(reader, diagnose(start));
}

bool reader_set_link(Reader *reader, uint16_t number)
{
    static const LinkType any;

    reader->link = reader->is_survey ? &any
                                     : link_types_find(&reader->setup->link_types, number,
                                                       reader->big_endian, reader->name);
    return reader->link != NULL;
}

bool reader_next(Reader *reader)
{
    while (reader->format->read_frame(reader)) {
        const LinkType *link = reader->link;

        if (!link)
            continue;
        reader->frame.link_type = link->dlt;
        if (!link->filter.bf_insns ||
            link_types_admit(&reader->setup->link_types, link, &reader->frame))
            return true;
    }
    return false;
}

void reader_end(Reader *reader)
{
    if (reader->setup)
        read_ahead_leave(reader->setup->ahead, reader->file);
    free(reader->own);
    free(reader->state);
}
