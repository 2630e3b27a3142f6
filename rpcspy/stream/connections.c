#include "rpcspy/stream/connections.h"

#include <stdlib.h>

#include "common/hash.h"
#include "common/table.h"
#include "rpcspy/stream/assembly.h"
#include "rpcspy/stream/marks.h"
#include "rpcspy/stream/sequencer.h"

/* A flood of other connections must not push out those that carry RPC. */
typedef enum { RANK_OTHER, RANK_RPC, RANKS } Rank;

static const Micros idle_timeouts[RANKS] = {
    [RANK_OTHER] = 120 * SECOND, [RANK_RPC] = 3600 * SECOND};

typedef struct {
    TableLink by_flow;
    QueueLink by_use;
    Micros used;
    Rank rank;
    bool closed;
    Conversation conversation;
    Stream streams[2];
} Connection;

struct Connections {
    Table table;
    Queue by_use[RANKS];
    uint64_t most;
    StreamPool pool;
};

Connections *connections_new(uint64_t most, Pairing *pairing, Counters *counters,
                             const Micros *clock)
{
    Connections *connections = allocate_zeroed(sizeof *connections);

    connections->most = most;
    connections->pool = (StreamPool){.pairing = pairing, .counters = counters, .clock = clock};
    return connections;
}

/* The same for both directions. */
static inline uint64_t hash_flow(const Flow *flow)
{
    uint64_t source =
        hash_words(0, flow->source.words[0], flow->source.words[1]) + flow->source_port;
    uint64_t target =
        hash_words(0, flow->target.words[0], flow->target.words[1]) + flow->target_port;

    return hash_words(0, LESSER(source, target), GREATER(source, target));
}

size_t connections_count(const Connections *connections)
{
    return connections->table.count;
}

Foresight connections_foresee(const Connections *connections, const Flow *flow)
{
    return table_foresee(&connections->table, hash_flow(flow));
}

static inline Connection *connection_of(const Stream *stream)
{
    return CONTAINER_OF(stream->conversation, Connection, conversation);
}

static inline Stream *find_stream(const Connections *connections, const Flow *flow, uint64_t hash)
{
    for (TableLink *link = table_first(&connections->table, hash); link; link = table_next(link))
        for (Stream *stream = ((Connection *)link)->streams, *end = stream + 2; stream < end;
             stream++)
            if (flow_equal(&stream->flow, flow))
                return stream;
    return NULL;
}

static void close_streams(Connection *connection)
{
    Stream *streams = connection->streams;

    sequencer_drain(&streams[0]);
    sequencer_drain(&streams[1]);
    marks_close(&streams[0]);
    marks_close(&streams[1]);
    if (connection->conversation.carries_rpc &&
        streams[0].sequencer.started != streams[1].sequencer.started)
        connection->conversation.pool->counters->one_sided_connections++;
}

static void drop(Connections *connections, Connection *connection)
{
    close_streams(connection);
    table_remove(&connections->table, &connection->by_flow);
    queue_remove(&connections->by_use[connection->rank], &connection->by_use);
    free(connection);
}

static Connection *least_used(const Connections *connections, Rank rank)
{
    QueueLink *link = connections->by_use[rank].oldest;

    return link ? CONTAINER_OF(link, Connection, by_use) : NULL;
}

OUT_OF_LINE static Stream *add_connection(Connections *connections, const Flow *flow, uint64_t hash)
{
    Connection *connection;
    Stream *streams;

    if (connections->table.count >= connections->most) {
        connection = least_used(connections, RANK_OTHER);
        connections->pool.counters->evicted_connections += !connection || !connection->closed;
        drop(connections, connection ? connection : least_used(connections, RANK_RPC));
    }
    connection = allocate_zeroed(sizeof *connection);
    streams = connection->streams;
    connection->used = *connections->pool.clock;
    connection->conversation =
        (Conversation){.pool = &connections->pool, .first_seen = connection->used};
    streams[0] = (Stream){.flow = *flow, .peer = &streams[1]};
    streams[1] = (Stream){.flow = flow_reversed(flow), .peer = &streams[0]};
    streams[0].conversation = streams[1].conversation = &connection->conversation;
    table_insert(&connections->table, &connection->by_flow, hash);
    queue_append(&connections->by_use[RANK_OTHER], &connection->by_use);
    return streams;
}

/* The order of use is kept only to the second, which spares most packets the work. */
static inline void note_use(Connections *connections, Connection *connection)
{
    Rank rank = connection->conversation.carries_rpc && !connection->closed ? RANK_RPC : RANK_OTHER;
    Micros now = *connections->pool.clock;

    if (rank == connection->rank && now - connection->used < SECOND)
        return;
    queue_remove(&connections->by_use[connection->rank], &connection->by_use);
    queue_append(&connections->by_use[rank], &connection->by_use);
    connection->rank = rank;
    connection->used = now;
}

static inline bool is_far(const Sequencer *sequencer, uint32_t sequence)
{
    return sequencer->started &&
           sequence - sequencer->next + SEQUENCE_JUMP_MAX > 2U * SEQUENCE_JUMP_MAX;
}

/* Whether a SYN with this number belongs to the stream: a copy, or seen after its first data. */
static bool is_own_opening(const Stream *stream, uint32_t initial)
{
    const Sequencer *sequencer = &stream->sequencer;

    if (sequencer->has_initial)
        return sequencer->initial == initial;
    return !sequencer->started || sequencer->missed_end - initial <= UINT16_MAX;
}

/* Whether the segment is from a later connection between the same ports. */
static inline bool is_from_successor(const Stream *stream, const Segment *segment)
{
    bool acknowledges = segment->flags & TCP_FLAG_ACK;

    if (segment->flags & TCP_FLAG_SYN)
        return connection_of(stream)->closed || !is_own_opening(stream, segment->sequence) ||
               (acknowledges && !is_own_opening(stream->peer, segment->acknowledgment - 1));
    return segment->length > 0 && (is_far(&stream->sequencer, segment->sequence) ||
                                   (acknowledges && connection_of(stream)->closed &&
                                    is_far(&stream->peer->sequencer, segment->acknowledgment)));
}

static void take_opening(Stream *stream, const Segment *segment)
{
    Segment data = *segment;

    if (!stream->sequencer.started)
        sequencer_open(stream, segment->sequence);
    if (segment->flags & TCP_FLAG_ACK && !stream->peer->sequencer.started)
        sequencer_open(stream->peer, segment->acknowledgment - 1);
    data.sequence++;
    sequencer_add(stream, &data);
}

static void take_ending(Connections *connections, Stream *stream, const Segment *segment)
{
    const Sequencer *replies = &stream->peer->sequencer;

    connection_of(stream)->closed = true;
    if (segment->flags & TCP_FLAG_FIN && stream->framer.has_xid &&
        sequence_distance(replies->acknowledged, replies->next) >= 0)
        pairing_settle(connections->pool.pairing, &stream->flow);
}

/* A reply shows that its call arrived whole, whatever TCP's acknowledgments say. */
static void acknowledge_by_reply(Stream *caller, const Segment *segment)
{
    const Framer *framer = &caller->framer;

    if (segment->captured >= HEADER_BYTES && framer->assembly->kept >= RPC_SIGNATURE_BYTES &&
        framer->last_fragment && is_call(framer->assembly->bytes) &&
        load32(segment->bytes + MARK_BYTES) == load32(framer->assembly->bytes) &&
        rpc_kind(segment->bytes + MARK_BYTES, RPC_SIGNATURE_BYTES) == RPC_REPLY)
        sequencer_acknowledge(caller, caller->sequencer.next + framer->fragment_left);
}

static inline Stream *stream_for(Connections *connections, const Flow *flow, const Segment *segment)
{
    uint64_t hash = hash_flow(flow);
    Stream *stream = find_stream(connections, flow, hash);

    if (stream && !is_from_successor(stream, segment))
        return stream;
    if (stream) {
        /* With no end and no opening seen, a long stretch of the capture is missing. */
        connections->pool.counters->holes += stream->conversation->carries_rpc &&
                                             !connection_of(stream)->closed &&
                                             !(segment->flags & TCP_FLAG_SYN);
        drop(connections, connection_of(stream));
    }
    if (segment->flags & TCP_FLAG_RST)
        return NULL;
    return add_connection(connections, flow, hash);
}

void connections_take(Connections *connections, const Flow *flow, const Segment *segment)
{
    Stream *stream = stream_for(connections, flow, segment);

    if (!stream)
        return;
    if (segment->flags & TCP_FLAG_SYN) {
        take_opening(stream, segment);
    } else {
        if (segment->flags & TCP_FLAG_ACK)
            sequencer_acknowledge(stream->peer, segment->acknowledgment);
        if (stream->peer->framer.assembly)
            acknowledge_by_reply(stream->peer, segment);
        if (!(segment->flags & TCP_FLAG_RST))
            sequencer_add(stream, segment);
    }
    if (segment->flags & (TCP_FLAG_FIN | TCP_FLAG_RST))
        take_ending(connections, stream, segment);
    note_use(connections, connection_of(stream));
    if (connections->pool.backlog_bytes > BACKLOG_BYTES_MAX)
        backlogs_relieve(&connections->pool);
    if (connections->pool.assembly_bytes > ASSEMBLY_BYTES_MAX)
        assemblies_relieve(&connections->pool);
}

static void drop_unused_since(Connections *connections, Rank rank, Micros since)
{
    for (QueueLink *link = connections->by_use[rank].oldest, *newer; link; link = newer) {
        Connection *connection = CONTAINER_OF(link, Connection, by_use);

        if (connection->used >= since)
            return;
        newer = link->newer;
        drop(connections, connection);
    }
}

void connections_expire(Connections *connections, Micros now)
{
    backlogs_expire(&connections->pool, now);
    for (Rank rank = 0; rank < RANKS; rank++)
        drop_unused_since(connections, rank, now - idle_timeouts[rank]);
}

void connections_free(Connections *connections)
{
    for (Rank rank = 0; rank < RANKS; rank++)
        drop_unused_since(connections, rank, INT64_MAX);
    table_free(&connections->table);
    free(connections);
}
