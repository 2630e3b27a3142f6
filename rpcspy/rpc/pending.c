#include "rpcspy/rpc/pending.h"

#include <stdlib.h>

#include "rpcspy/limits.h"
#include "rpcspy/xdr/message_copy.h"

enum { SPARE_BYTES_MAX = 8 * MIB, COLD_SPARE_BYTES = 64 * 1024 };

static Pending *new_entry(PendingTable *table, size_t size)
{
    size_t steps = (size + PENDING_SIZE_STEP - 1) / PENDING_SIZE_STEP;
    Pending *entry;

    if (steps < PENDING_SIZES && table->spares[steps]) {
        entry = (Pending *)table->spares[steps];
        table->spares[steps] = entry->by_key.next;
        table->spare_bytes -= entry->size;
        if (table->spare_bytes > COLD_SPARE_BYTES)
            prefetch_link(table->spares[steps], USUAL_ENTRY);
    } else {
        entry = allocate(steps * PENDING_SIZE_STEP);
    }
    entry->size = (uint32_t)(steps * PENDING_SIZE_STEP);
    table->bytes += entry->size;
    return entry;
}

/* Field by field: a wide load from what was just stored in narrow ones would wait for them all. */
Pending *pending_add(PendingTable *table, uint64_t key, const Arrival *arrival, const Message *kept,
                     Micros now)
{
    Pending *entry = new_entry(table, sizeof *entry + message_room(kept));

    entry->since = now;
    entry->xid = arrival_xid(arrival);
    entry->flow = *arrival->flow;
    message_copy(&entry->arrival.message, kept, entry->extents);
    entry->arrival.flow = &entry->flow;
    entry->arrival.time = arrival->time;
    entry->arrival.proven = arrival->proven;
    entry->arrival.chain = arrival->chain;
    entry->arrival.peer_chain = arrival->peer_chain;
    entry->arrival.connected = arrival->connected;
    entry->arrival.datagram_id = arrival->datagram_id;
    table_insert(&table->table, &entry->by_key, key);
    queue_append(&table->queue, &entry->by_age);
    return entry;
}

void pending_remove(PendingTable *table, Pending *entry)
{
    size_t steps = entry->size / PENDING_SIZE_STEP;

    table_remove(&table->table, &entry->by_key);
    queue_remove(&table->queue, &entry->by_age);
    table->bytes -= entry->size;
    if (steps >= PENDING_SIZES || table->spare_bytes >= SPARE_BYTES_MAX) {
        free(entry);
        return;
    }
    entry->by_key.next = table->spares[steps];
    table->spares[steps] = &entry->by_key;
    table->spare_bytes += entry->size;
}

Pending *pending_crowded(const PendingTable *table, uint64_t key)
{
    Pending *entry = pending_first(table, key);

    for (int count = 1; entry && count < SAME_XID_MAX; count++)
        entry = pending_next(entry);
    return entry;
}

void pending_free(PendingTable *table)
{
    while (table->queue.oldest)
        pending_remove(table, pending_oldest(table));
    for (size_t steps = 0; steps < PENDING_SIZES; steps++)
        for (TableLink *spare = table->spares[steps], *next; spare; spare = next) {
            next = spare->next;
            free(spare);
        }
    table_free(&table->table);
}
