/* Copying a message that must outlast its packet, without its file data. */
#ifndef RPCSPY_XDR_MESSAGE_COPY_H
#define RPCSPY_XDR_MESSAGE_COPY_H

#include "rpcspy/limits.h"
#include "rpcspy/xdr/message.h"

/* A shorter message costs less to copy whole than to search for file data. */
enum { SHORT_MESSAGE = 512 };

enum { KEPT_EXTENTS_MAX = MESSAGE_EXTENTS_MAX + DATA_SPANS_MAX };

typedef struct {
    Message message;
    Extent extents[KEPT_EXTENTS_MAX];
} KeptBytes;

/* The message without the bytes in `omit`, or those beyond the limit. No byte is copied. */
const Message *message_select(KeptBytes *kept, const Message *message, const DataSpans *omit);

/* Whether message_select can be spared. */
static inline bool message_is_short(const Message *message)
{
    return message->count == 1 && message->extents->length <= SHORT_MESSAGE;
}

/* The room that message_copy needs. With a Message's own size, it is enough for message_pack. */
static inline size_t message_room(const Message *message)
{
    size_t room = 0;

    for (uint32_t at = 0; at < message->count; at++)
        room += sizeof(Extent) + message->extents[at].length;
    return (room + 7) / 8 * 8;
}

static inline void message_copy(Message *copy, const Message *message, Extent *room)
{
    uint8_t *bytes = (uint8_t *)(room + message->count);

    *copy = (Message){room, message->count, message->length};
    for (uint32_t at = 0; at < copy->count; at++) {
        const Extent *extent = &message->extents[at];

        room[at] = (Extent){bytes, extent->offset, extent->length};
        bytes = mempcpy(bytes, extent->bytes, extent->length);
    }
}

/*
 * A packed message holds no pointer, so it can be moved: its count and length, and then each
 * extent's offset, length and bytes.
 */
static inline uint8_t *pack_pair(uint8_t *at, uint32_t first, uint32_t second)
{
    return mempcpy(mempcpy(at, &first, sizeof first), &second, sizeof second);
}

static inline const uint8_t *unpack_pair(const uint8_t *at, uint32_t *first, uint32_t *second)
{
    memcpy(first, at, sizeof *first);
    memcpy(second, at + sizeof *first, sizeof *second);
    return at + sizeof *first + sizeof *second;
}

/* Leave out the bytes before offset `from`. Both return the end of the packed form. */
static inline uint8_t *message_pack(uint8_t *at, const Message *message, uint32_t from)
{
    at = pack_pair(at, message->count, message->length);
    for (const Extent *extent = message->extents, *end = extent + message->count; extent < end;
         extent++) {
        uint32_t skipped = extent->offset == 0 ? LESSER(from, extent->length) : 0;

        at = pack_pair(at, extent->offset + skipped, extent->length - skipped);
        at = mempcpy(at, extent->bytes + skipped, extent->length - skipped);
    }
    return at;
}

static inline const uint8_t *message_unpack(const uint8_t *at, KeptBytes *kept)
{
    kept->message.extents = kept->extents;
    at = unpack_pair(at, &kept->message.count, &kept->message.length);
    for (Extent *extent = kept->extents, *end = extent + kept->message.count; extent < end;
         extent++) {
        extent->bytes = unpack_pair(at, &extent->offset, &extent->length);
        at = extent->bytes + extent->length;
    }
    return at;
}

#endif
