/* A message that comes in several pieces. It keeps what will be decoded and counts past the rest.
 */
#ifndef RPCSPY_STREAM_ASSEMBLY_H
#define RPCSPY_STREAM_ASSEMBLY_H

#include "rpcspy/limits.h"
#include "rpcspy/stream/stream.h"

typedef struct Assembly {
    QueueLink by_age;
    Stream *stream;
    uint32_t length;     /* so far, kept or not */
    uint32_t skip_until; /* the end of the file data that is passing */
    uint32_t next_probe; /* how much is kept when the decoder is next asked where file data lies */
    uint32_t kept, capacity, extent_count;
    uint8_t *bytes;
    Extent extents[MESSAGE_EXTENTS_MAX];
} Assembly;

/* These set and clear the stream's `assembly`. */
void assembly_start(Stream *stream);
void assembly_end(Stream *stream);

/* `total` is the message's length, or MESSAGE_MAX while its last fragment has not begun. */
void assembly_add(Assembly *assembly, const uint8_t *bytes, uint32_t length, uint32_t total);

/* Bytes that the capture lacks. */
void assembly_skip(Assembly *assembly, uint32_t length, uint32_t total);

/* What is held, until the next change. It has no extents if the first bytes are missing. */
Message assembly_message(Assembly *assembly, uint32_t total);

/* Drop the oldest messages while all together hold too much. */
void assemblies_relieve(StreamPool *pool);

#endif
