#include "common/table.h"

#include <stdlib.h>

enum { FIRST_SIZE = 256 };

/* Split one chain in two, keeping its order: entries with one hash stay newest first. */
static void split_chain(TableLink *link, TableLink **low, TableLink **high, size_t bit)
{
    for (; link; link = link->next) {
        TableLink ***tail = link->hash & bit ? &high : &low;

        **tail = link;
        *tail = &link->next;
    }
    *low = NULL;
    *high = NULL;
}

void table_grow(Table *table)
{
    size_t size = table->size ? 2 * table->size : FIRST_SIZE;
    TableLink **buckets = allocate_zeroed(size * sizeof(TableLink *));

    for (size_t at = 0; at < table->size; at++)
        split_chain(table->buckets[at], &buckets[at], &buckets[at + table->size], table->size);
    free(table->buckets);
    table->buckets = buckets;
    table->size = size;
}

void table_free(Table *table)
{
    free(table->buckets);
    *table = (Table){0};
}
