/*
 * Pending calls, and replies seen before their calls: found by client and xid, and aged in order.
 */
#ifndef RPCSPY_RPC_PENDING_H
#define RPCSPY_RPC_PENDING_H

#include "common/hash.h"
#include "common/queue.h"
#include "common/table.h"
#include "rpcspy/rpc/arrival.h"
#include "rpcspy/rpc/gss/gss.h"
#include "rpcspy/rpc/header.h"

typedef struct {
    TableLink by_key;
    QueueLink by_age;
    Micros since; /* when the wait began, by the engine's clock */
    uint32_t size, xid;
    Flow flow;
    Arrival arrival; /* points into this entry */

    /* For calls only. */
    CallHeader header;
    GssCall gss;
    uint32_t digest, retries;
    Micros last_sent;
    uint16_t first_port;
    uint8_t first_status; /* if `answered` */
    bool answered;        /* retransmitted after its record was written */

    Extent extents[]; /* and then their bytes */
} Pending;

enum { PENDING_SIZE_STEP = 128, PENDING_SIZES = 10 };

/* All zeros is an empty table. */
typedef struct {
    Table table;
    Queue queue;
    size_t bytes;
    /* Used entries of each small size, so that an ordinary transaction allocates nothing. */
    TableLink *spares[PENDING_SIZES];
    size_t spare_bytes;
} PendingTable;

static inline uint64_t pending_key(const Address *client, uint32_t xid)
{
    return hash_words(hash_words(0, client->words[0], client->words[1]), xid, 0);
}

/* Keep a copy of the arrival, with `kept` for its message. The fields for calls are left unset. */
Pending *pending_add(PendingTable *table, uint64_t key, const Arrival *arrival, const Message *kept,
                     Micros now);
void pending_remove(PendingTable *table, Pending *entry);
void pending_free(PendingTable *table);

/* The entries under a key, newest first. */
static inline Pending *pending_first(const PendingTable *table, uint64_t key)
{
    return (Pending *)table_first(&table->table, key);
}

static inline Pending *pending_next(const Pending *entry)
{
    return (Pending *)table_next(&entry->by_key);
}

static inline Pending *pending_oldest(const PendingTable *table)
{
    return table->queue.oldest ? CONTAINER_OF(table->queue.oldest, Pending, by_age) : NULL;
}

/* The oldest entry under a key that has too many, or NULL. This bounds every search. */
Pending *pending_crowded(const PendingTable *table, uint64_t key);

#endif
