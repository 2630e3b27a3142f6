/*
 * A bounds-checked reader of XDR (RFC 4506). Its first error sticks: from then on every read gives
 * zero or NULL, so a decoder reads on and asks cursor_ok only before it prints or loops.
 */
#ifndef RPCSPY_XDR_CURSOR_H
#define RPCSPY_XDR_CURSOR_H

#include "rpcspy/bytes.h"
#include "rpcspy/xdr/message.h"

typedef enum {
    CURSOR_OK,
    CURSOR_CUT,     /* the capture lacks bytes that were sent */
    CURSOR_INVALID, /* the bytes that were sent break the protocol */
    CURSOR_SEALED,  /* the body is encrypted */
    CURSOR_ABSENT,  /* there is no body: no reply came, or the call was refused */
} CursorState;

typedef struct {
    const uint8_t *at;
    uint32_t available; /* bytes at `at` */
    uint32_t end;       /* the offset in the message at which they end */
    uint32_t limit;     /* the offset at which the body ends */
    CursorState state;
    const Extent *extents; /* those not yet left behind */
    uint32_t extent_count;
    DataSpans *data; /* if set, cursor_skip_data notes file data here */
} Cursor;

/* Move to an offset at or beyond the cursor's, and within its limit. */
void cursor_seek(Cursor *cursor, uint32_t offset);

/* Read from offset `start` up to `limit`. */
static inline void cursor_open(Cursor *cursor, const Message *message, uint32_t start,
                               uint32_t limit)
{
    const Extent *first = message->extents;

    cursor->limit = cursor->end = limit;
    cursor->state = CURSOR_OK;
    cursor->extents = first;
    cursor->extent_count = message->count;
    cursor->data = NULL;
    if (message->count > 0 && first->offset <= start && start <= limit &&
        limit - first->offset <= first->length) {
        cursor->at = first->bytes + (start - first->offset);
        cursor->available = limit - start;
    } else {
        cursor_seek(cursor, LESSER(start, limit));
    }
}

/* Stop the cursor, unless an earlier error has. */
void cursor_fail(Cursor *cursor, CursorState why);

const uint8_t *cursor_take_slowly(Cursor *cursor, uint64_t length);
void cursor_skip_slowly(Cursor *cursor, uint64_t length);

static inline bool cursor_ok(const Cursor *cursor)
{
    return cursor->state == CURSOR_OK;
}

static inline uint32_t cursor_offset(const Cursor *cursor)
{
    return cursor->end - cursor->available;
}

/* Bytes to the end of the body, held or not. */
static inline uint32_t cursor_remaining(const Cursor *cursor)
{
    return cursor->limit - cursor_offset(cursor);
}

static inline uint64_t xdr_padded(uint64_t length)
{
    return (length + 3) & ~(uint64_t)3;
}

/* The next `length` bytes and their padding, or NULL. One call for a fixed structure is fastest. */
static inline const uint8_t *cursor_take(Cursor *cursor, uint32_t length)
{
    const uint8_t *taken = cursor->at;
    uint64_t padded = xdr_padded(length);

    if (padded > cursor->available || padded == 0)
        return cursor_take_slowly(cursor, padded);
    cursor->at += padded;
    cursor->available -= (uint32_t)padded;
    return taken;
}

/* Pass over bytes and their padding. The capture need not hold them. */
static inline void cursor_skip(Cursor *cursor, uint64_t length)
{
    uint64_t padded = xdr_padded(length);

    if (padded > cursor->available) {
        cursor_skip_slowly(cursor, padded);
        return;
    }
    cursor->at += padded;
    cursor->available -= (uint32_t)padded;
}

/* Pass over file data. This is how the stream learns which bytes it need not keep. */
void cursor_skip_data(Cursor *cursor, uint32_t length);

static inline uint32_t cursor_u32(Cursor *cursor)
{
    const uint8_t *bytes = cursor_take(cursor, 4);

    return bytes ? load32(bytes) : 0;
}

static inline uint64_t cursor_u64(Cursor *cursor)
{
    const uint8_t *bytes = cursor_take(cursor, 8);

    return bytes ? load64(bytes) : 0;
}

/* A length, count or discriminant that is invalid above `most`. */
static inline uint32_t cursor_at_most(Cursor *cursor, uint32_t most)
{
    uint32_t value = cursor_u32(cursor);

    if (value <= most)
        return value;
    cursor_fail(cursor, CURSOR_INVALID);
    return 0;
}

static inline bool cursor_bool(Cursor *cursor)
{
    return cursor_at_most(cursor, 1) == 1;
}

/* Fixed-length opaque data. Its `bytes` is NULL on failure. */
static inline Slice cursor_fixed(Cursor *cursor, uint32_t length)
{
    const uint8_t *bytes = cursor_take(cursor, length);

    return (Slice){(const char *)bytes, bytes ? length : 0};
}

/* A string or variable-length opaque data. Its `bytes` is NULL on failure. */
static inline Slice cursor_opaque(Cursor *cursor, uint32_t most)
{
    return cursor_fixed(cursor, cursor_at_most(cursor, most));
}

static inline void cursor_skip_opaque(Cursor *cursor)
{
    cursor_skip(cursor, cursor_u32(cursor));
}

#endif
