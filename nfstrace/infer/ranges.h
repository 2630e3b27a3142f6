/* The parts of a file that a client holds. Beyond a few, the two that lie nearest are joined. */
#ifndef NFSTRACE_INFER_RANGES_H
#define NFSTRACE_INFER_RANGES_H

#include "common/base.h"

enum { RANGES_MAX = 3 };

typedef struct {
    uint64_t start, end; /* the end is the first byte after it */
} Range;

/* In order and apart, with the unused ones last and all zeros. */
typedef struct {
    Range parts[RANGES_MAX];
} Ranges;

static inline Range range_at(uint64_t offset, uint64_t length)
{
    return (Range){offset, offset + LESSER(length, UINT64_MAX - offset)};
}

static inline bool ranges_empty(const Ranges *ranges)
{
    return ranges->parts[0].end == 0;
}

void ranges_add(Ranges *ranges, Range range);
void ranges_truncate(Ranges *ranges, uint64_t size);
bool ranges_cover(const Ranges *ranges, Range range);

#endif
