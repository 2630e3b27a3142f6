#include "rpcspy/xdr/message_copy.h"

/* Return the bytes kept so far. */
static size_t select_run(KeptBytes *kept, size_t bytes, const Extent *extent, uint32_t start,
                         uint32_t end)
{
    if (start >= end || bytes >= MESSAGE_KEPT_MAX)
        return bytes;
    kept->extents[kept->message.count++] =
        (Extent){extent->bytes + (start - extent->offset), start, end - start};
    return bytes + (end - start);
}

static size_t select_outside(KeptBytes *kept, size_t bytes, const Extent *extent,
                             const DataSpans *omit)
{
    uint32_t start = extent->offset, end = start + extent->length;

    for (uint32_t at = 0; at < omit->count; at++) {
        if (omit->spans[at].end <= omit->spans[at].start)
            continue;
        bytes = select_run(kept, bytes, extent, start, LESSER(end, omit->spans[at].start));
        start = GREATER(start, omit->spans[at].end);
    }
    return select_run(kept, bytes, extent, start, end);
}

const Message *message_select(KeptBytes *kept, const Message *message, const DataSpans *omit)
{
    size_t bytes = 0;

    kept->message = (Message){kept->extents, 0, message->length};
    for (uint32_t at = 0; at < message->count; at++)
        bytes = select_outside(kept, bytes, &message->extents[at], omit);
    return &kept->message;
}
