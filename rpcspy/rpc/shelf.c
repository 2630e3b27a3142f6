#include "rpcspy/rpc/shelf.h"

#include <stdlib.h>

#include "rpcspy/limits.h"

enum { SPARE_BYTES_MAX = 8 * MIB, COLD_SPARE_BYTES = 64 * 1024 };

typedef struct {
    Extent extents[MESSAGE_EXTENTS_MAX + DATA_SPANS_MAX];
    uint32_t count;
    size_t bytes;
} Selection;

static inline void select_run(Selection *selection, const Extent *extent, uint32_t start,
                              uint32_t end)
{
    if (start >= end || selection->bytes >= MESSAGE_KEPT_MAX)
        return;
    selection->extents[selection->count++] =
        (Extent){extent->bytes + (start - extent->offset), start, end - start};
    selection->bytes += end - start;
}

static inline void select_outside(Selection *selection, const Extent *extent, const DataSpans *omit)
{
    uint32_t start = extent->offset, end = start + extent->length;

    for (uint32_t at = 0; omit && at < omit->count; at++) {
        if (omit->spans[at].end <= omit->spans[at].start)
            continue;
        select_run(selection, extent, start, LESSER(end, omit->spans[at].start));
        start = GREATER(start, omit->spans[at].end);
    }
    select_run(selection, extent, start, end);
}

static Waiting *new_entry(Shelf *shelf, size_t size)
{
    size_t steps = (size + SHELF_SIZE_STEP - 1) / SHELF_SIZE_STEP;
    Waiting *waiting;

    if (steps < SHELF_SIZES && shelf->spares[steps]) {
        waiting = (Waiting *)shelf->spares[steps];
        shelf->spares[steps] = waiting->by_key.next;
        shelf->spare_bytes -= waiting->size;
        if (shelf->spare_bytes > COLD_SPARE_BYTES)
            entry_fetch(shelf->spares[steps], USUAL_ENTRY);
    } else {
        waiting = allocate(steps * SHELF_SIZE_STEP);
    }
    waiting->size = (uint32_t)(steps * SHELF_SIZE_STEP);
    shelf->bytes += waiting->size;
    return waiting;
}

static void copy_message(Waiting *waiting, const Selection *selection)
{
    uint8_t *bytes = (uint8_t *)(waiting->extents + selection->count);

    for (uint32_t at = 0; at < selection->count; at++) {
        const Extent *extent = &selection->extents[at];

        waiting->extents[at] = (Extent){bytes, extent->offset, extent->length};
        bytes = mempcpy(bytes, extent->bytes, extent->length);
    }
    waiting->arrival.message.extents = waiting->extents;
    waiting->arrival.message.count = selection->count;
}

Waiting *shelf_add(Shelf *shelf, uint64_t key, const Arrival *arrival, const DataSpans *omit,
                   Micros now)
{
    Selection selection;
    Waiting *waiting;

    selection.count = 0;
    selection.bytes = 0;
    for (uint32_t at = 0; at < arrival->message.count; at++)
        select_outside(&selection, &arrival->message.extents[at], omit);
    waiting =
        new_entry(shelf, sizeof *waiting + selection.count * sizeof(Extent) + selection.bytes);
    waiting->shelved = now;
    waiting->xid = arrival_xid(arrival);
    waiting->flow = *arrival->flow;
    waiting->arrival = *arrival;
    waiting->arrival.flow = &waiting->flow;
    copy_message(waiting, &selection);
    table_insert(&shelf->table, &waiting->by_key, key);
    queue_append(&shelf->queue, &waiting->by_age);
    return waiting;
}

void shelf_remove(Shelf *shelf, Waiting *waiting)
{
    size_t steps = waiting->size / SHELF_SIZE_STEP;

    table_remove(&shelf->table, &waiting->by_key);
    queue_remove(&shelf->queue, &waiting->by_age);
    shelf->bytes -= waiting->size;
    if (steps >= SHELF_SIZES || shelf->spare_bytes >= SPARE_BYTES_MAX) {
        free(waiting);
        return;
    }
    waiting->by_key.next = shelf->spares[steps];
    shelf->spares[steps] = &waiting->by_key;
    shelf->spare_bytes += waiting->size;
}

Waiting *shelf_crowded(const Shelf *shelf, uint64_t key)
{
    Waiting *waiting = shelf_first(shelf, key);

    for (int count = 1; waiting && count < SAME_XID_MAX; count++)
        waiting = shelf_next(waiting);
    return waiting;
}

void shelf_free(Shelf *shelf)
{
    while (shelf->queue.oldest)
        shelf_remove(shelf, shelf_oldest(shelf));
    for (size_t steps = 0; steps < SHELF_SIZES; steps++)
        for (TableLink *spare = shelf->spares[steps], *next; spare; spare = next) {
            next = spare->next;
            free(spare);
        }
    table_free(&shelf->table);
}
