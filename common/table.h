/*
 * An intrusive hash table. Its owner allocates the entries, compares the keys, and keeps the cap.
 * It has no order: to walk the entries, keep them in a Queue as well.
 */
#ifndef COMMON_TABLE_H
#define COMMON_TABLE_H

#include "common/base.h"

typedef struct TableLink {
    struct TableLink *next;
    uint64_t hash;
} TableLink;

/* All zeros is an empty table. */
typedef struct {
    TableLink **buckets;
    size_t size, count;
} Table;

void table_grow(Table *table);

/* Free the buckets, not the entries. */
void table_free(Table *table);

static inline TableLink *table_skip_to(TableLink *link, uint64_t hash)
{
    while (link && link->hash != hash)
        link = link->next;
    return link;
}

/* The entries with this hash: for (link = table_first(...); link; link = table_next(link)). */
ALWAYS_INLINE TableLink *table_first(const Table *table, uint64_t hash)
{
    return table->count ? table_skip_to(table->buckets[hash & (table->size - 1)], hash) : NULL;
}

static inline TableLink *table_next(const TableLink *link)
{
    return table_skip_to(link->next, link->hash);
}

/* A look-up that is soon to come. */
typedef struct {
    const Table *table; /* NULL for none */
    uint64_t hash;
} Prefetch;

enum { CACHE_LINE = 64, USUAL_ENTRY = 512 };

/* Start to bring an entry's first bytes into the cache. Unless inlined, gcc drops this as idle. */
ALWAYS_INLINE void prefetch_link(const TableLink *link, size_t bytes)
{
    if (!link)
        return;
#pragma GCC unroll 8
    for (size_t at = 0; at < bytes; at += CACHE_LINE)
        __builtin_prefetch((const char *)link + at, 1);
}

/* Fetch the bucket now, and with prefetch_entry, once that has come, its first entry. */
static inline Prefetch table_prefetch(const Table *table, uint64_t hash)
{
    if (table->size)
        __builtin_prefetch(&table->buckets[hash & (table->size - 1)], 1);
    return (Prefetch){table, hash};
}

ALWAYS_INLINE void prefetch_entry(Prefetch prefetch, size_t bytes)
{
    if (prefetch.table && prefetch.table->count)
        prefetch_link(prefetch.table->buckets[prefetch.hash & (prefetch.table->size - 1)], bytes);
}

/* A second entry in a chain costs a wait for memory, so a table is sparse until that costs much. */
static inline bool table_is_full(const Table *table)
{
    return table->count >= table->size / (table->size < 1 << 17 ? 4 : 2);
}

static inline void table_insert(Table *table, TableLink *link, uint64_t hash)
{
    TableLink **bucket;

    if (table_is_full(table))
        table_grow(table);
    bucket = &table->buckets[hash & (table->size - 1)];
    *link = (TableLink){*bucket, hash};
    *bucket = link;
    table->count++;
}

static inline void table_remove(Table *table, TableLink *link)
{
    TableLink **at = &table->buckets[link->hash & (table->size - 1)];

    while (*at != link)
        at = &(*at)->next;
    *at = link->next;
    table->count--;
}

#endif
