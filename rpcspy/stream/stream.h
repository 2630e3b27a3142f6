/* One direction of a TCP connection, and what all of them share. */
#ifndef RPCSPY_STREAM_STREAM_H
#define RPCSPY_STREAM_STREAM_H

#include "common/queue.h"
#include "rpcspy/rpc/pairing.h"

enum {
    MARK_BYTES = 4,
    HEADER_BYTES = MARK_BYTES + RPC_SIGNATURE_BYTES,
    /* A stream that shows no RPC in this much is looked at only where its segments start. */
    SEARCH_ALLOWANCE = 4 << 20,
};

/* Why a stream waits at a hole, which decides for how long. */
typedef enum {
    WAIT_OVERTAKEN,
    WAIT_FOR_TAIL,
    WAIT_UNWATCHED,
    WAIT_PATIENTLY,
    WAIT_KINDS,
} WaitKind;

typedef struct {
    Pairing *pairing;
    Counters *counters;
    const Micros *clock;
    Queue assemblies, backlogs[WAIT_KINDS];
    size_t assembly_bytes, backlog_bytes;
} StreamPool;

/* What holds for both directions. */
typedef struct {
    StreamPool *pool;
    Micros first_seen;
    bool carries_rpc, is_tls;
} Conversation;

/* Where messages start and end. */
typedef struct {
    struct Assembly *assembly; /* of a message in several pieces; NULL once it has been evicted */
    Micros time;               /* of that message's latest piece */
    uint32_t fragment_left;
    uint32_t chain;    /* changes whenever bytes turn out to belong to no message */
    uint32_t last_xid; /* of a proven call */
    uint32_t searched;
    uint32_t hidden;             /* bytes between known messages that were missed since that call */
    uint8_t carry[HEADER_BYTES]; /* the start of a mark, or in a search perhaps of a header */
    uint8_t carried;
    bool in_message, last_fragment;
    bool proven;   /* the marks have been followed from a place that is known to start a message */
    bool aligned;  /* the unproven message began where a segment began */
    bool expected; /* it is a call with one of the next xids */
    bool in_step;  /* no byte has been passed over since the last message */
    bool has_xid, is_foreign;
} Framer;

/* Which bytes come next. */
typedef struct {
    struct Backlog *backlog; /* while the stream waits at a hole */
    uint32_t next, acknowledged, initial;
    uint32_t missed_start, missed_end; /* the last bytes given up for lost */
    uint32_t salvaged; /* where the last segment that came late from among them ended */
    bool started, has_initial;
    bool settling; /* its first segment began in mid-message, so an earlier one may yet come */
} Sequencer;

typedef struct Stream {
    Flow flow;
    Sequencer sequencer;
    Framer framer;
    struct Stream *peer;
    Conversation *conversation;
} Stream;

static inline Counters *counters_of(const Stream *stream)
{
    return stream->conversation->pool->counters;
}

/* Bytes in order. */
typedef struct {
    const uint8_t *bytes;
    uint32_t length;
    bool starts_segment;
    Micros time;
} Piece;

static inline void piece_advance(Piece *piece, uint32_t length)
{
    piece->bytes += length;
    piece->length -= length;
    piece->starts_segment &= length == 0;
}

#endif
