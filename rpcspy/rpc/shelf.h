/* Messages that wait for their other half, found by client and xid, and aged oldest first. */
#ifndef RPCSPY_RPC_SHELF_H
#define RPCSPY_RPC_SHELF_H

#include "common/hash.h"
#include "common/queue.h"
#include "common/table.h"
#include "rpcspy/rpc/arrival.h"
#include "rpcspy/rpc/header.h"

typedef struct {
    TableLink by_key;
    QueueLink by_age;
    Micros shelved; /* by the engine's clock */
    uint32_t size, xid;
    Flow flow;
    Arrival arrival; /* points into this entry */

    /* For calls only. */
    CallHeader header;
    uint32_t digest, retries;
    Micros last_sent;
    uint16_t first_port;
    bool answered; /* sent again after its record was written */

    Extent extents[]; /* and then their bytes */
} Waiting;

enum { SHELF_SIZE_STEP = 128, SHELF_SIZES = 10 };

/* All zeros is an empty shelf. */
typedef struct {
    Table table;
    Queue queue;
    size_t bytes;
    /* Used entries of each small size, so that an ordinary transaction allocates nothing. */
    TableLink *spares[SHELF_SIZES];
    size_t spare_bytes;
} Shelf;

static inline uint64_t shelf_key(const Address *client, uint32_t xid)
{
    return hash_words(hash_words(0, client->words[0], client->words[1]), xid, 0);
}

/* Keep a copy of the arrival, without the bytes in `omit`. The fields for calls are left unset. */
Waiting *shelf_add(Shelf *shelf, uint64_t key, const Arrival *arrival, const DataSpans *omit,
                   Micros now);
void shelf_remove(Shelf *shelf, Waiting *waiting);
void shelf_free(Shelf *shelf);

/* The entries under a key, newest first. */
static inline Waiting *shelf_first(const Shelf *shelf, uint64_t key)
{
    return (Waiting *)table_first(&shelf->table, key);
}

static inline Waiting *shelf_next(const Waiting *waiting)
{
    return (Waiting *)table_next(&waiting->by_key);
}

static inline Waiting *shelf_oldest(const Shelf *shelf)
{
    return shelf->queue.oldest ? CONTAINER_OF(shelf->queue.oldest, Waiting, by_age) : NULL;
}

/* The oldest entry under a key that has too many, or NULL. This bounds every search. */
Waiting *shelf_crowded(const Shelf *shelf, uint64_t key);

#endif
