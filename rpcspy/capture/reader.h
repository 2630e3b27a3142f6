/* The frames of one capture file, and what the reader of each format needs to find them. */
#ifndef RPCSPY_CAPTURE_READER_H
#define RPCSPY_CAPTURE_READER_H

#include "common/input_file.h"
#include "common/table.h"
#include "rpcspy/bytes.h"
#include "rpcspy/capture/link_types.h"
#include "rpcspy/capture/read_ahead.h"
#include "rpcspy/counters.h"

/* No frame, and no block that must be held whole, is longer. */
enum { READER_RECORD_MAX = 16 << 20 };

/* What all the readers of a run share. */
typedef struct {
    LinkTypes link_types;
    Counters *counters; /* for the drops that files own to */
    ReadAhead *ahead;   /* NULL without a second thread */
    void *context;
    bool (*may_go_on)(void *context); /* asked at each read from a file */
    void (*take_keylog)(void *context, Slice text);
} ReaderSetup;

typedef struct Reader Reader;

typedef struct {
    bool (*begins)(Slice start);
    bool (*read_header)(Reader *reader);
    /* Set the reader's frame but for its link type, and its `link`. False at the end. */
    bool (*read_frame)(Reader *reader);
} Format;

extern const Format pcap_format, pcapng_format, snoop_format, netmon_format, erf_format;

struct Reader {
    Frame frame;
    const LinkType *link; /* of the frame; NULL to pass it over */
    uint8_t *buffer;      /* `own`, or a chunk that was read ahead */
    size_t at, end;       /* in the buffer: the bytes read and not yet taken */
    uint8_t *own;
    size_t size;           /* of `own` */
    uint64_t steady_since; /* where it last jumped, or had to give up reading ahead */
    uint64_t dropped;      /* bytes of the file that came before the buffer's first */
    const Format *format;
    void *state; /* the format's own, in one allocation */
    bool big_endian;
    bool is_survey;  /* only the first frame's time is wanted: say and count nothing */
    bool is_foreign; /* it is no capture at all */
    const char *error;
    const char *name;
    InputFile *file;
    ReaderSetup *setup;
};

/*
 * With the last three members set, and the others zero: read the header. Both return false at the
 * end, and set `error` if that is a fault which has not been told.
 */
bool reader_begin(Reader *reader);
bool reader_next(Reader *reader);

/* The file stays open. */
void reader_end(Reader *reader);

/* The rest is for the formats. */

const uint8_t *reader_refill(Reader *reader, size_t length);

/* The next bytes, not yet taken. NULL if the file ends before them: a fault unless none is left. */
static inline const uint8_t *reader_peek(Reader *reader, size_t length)
{
    return reader->end - reader->at >= length ? reader->buffer + reader->at
                                              : reader_refill(reader, length);
}

static inline const uint8_t *reader_take(Reader *reader, size_t length)
{
    const uint8_t *bytes = reader_peek(reader, length);

    reader->at += bytes ? length : 0;
    return bytes;
}

/* Move to an offset in the file. False, having stayed, if input_file_seek() cannot. */
bool reader_seek(Reader *reader, uint64_t offset);

/* A chunk that was read ahead lies in another processor's cache. */
ALWAYS_INLINE void prefetch_later_frame(const uint8_t *record)
{
    enum { DISTANCE = 2048, SMALL_FRAME = 6 * CACHE_LINE };

#pragma GCC unroll 8
    for (size_t line = 0; line < SMALL_FRAME; line += CACHE_LINE)
        __builtin_prefetch(record + DISTANCE + line);
}

/* Take a record in which `captured` bytes of a frame follow `header` bytes. */
ALWAYS_INLINE bool reader_take_frame(Reader *reader, size_t header, uint32_t captured, size_t whole)
{
    const uint8_t *record = reader_take(reader, whole);

    if (!record)
        return false;
    prefetch_later_frame(record);
    reader->frame.bytes = record + header;
    reader->frame.captured = captured;
    return true;
}

static inline bool reader_fail(Reader *reader, const char *error)
{
    reader->error = error;
    return false;
}

#define IMPOSSIBLE_LENGTH "it is damaged: a packet has an impossible length"

static inline uint16_t reader_16(const Reader *reader, const uint8_t *bytes)
{
    return reader->big_endian ? load16(bytes) : __builtin_bswap16(load16(bytes));
}

static inline uint32_t reader_32(const Reader *reader, const uint8_t *bytes)
{
    return reader->big_endian ? load32(bytes) : __builtin_bswap32(load32(bytes));
}

static inline uint64_t reader_64(const Reader *reader, const uint8_t *bytes)
{
    return reader->big_endian ? load64(bytes) : __builtin_bswap64(load64(bytes));
}

/* Set `link` by its number in pcap files. False if that cannot be read, which has been told. */
bool reader_set_link(Reader *reader, uint16_t number);

#endif
