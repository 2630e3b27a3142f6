#include "nfstrace/infer/ranges.h"

static void join_nearest(Range *parts, size_t count)
{
    size_t best = 0;

    for (size_t at = 1; at + 1 < count; at++)
        if (parts[at + 1].start - parts[at].end < parts[best + 1].start - parts[best].end)
            best = at;
    parts[best].end = parts[best + 1].end;
    for (size_t at = best + 1; at + 1 < count; at++)
        parts[at] = parts[at + 1];
}

void ranges_add(Ranges *ranges, Range range)
{
    const Range *old = ranges->parts, *end = old + RANGES_MAX;
    Range parts[RANGES_MAX + 1] = {{0}};
    size_t count = 0;

    if (range.start >= range.end)
        return;
    for (; old < end && old->end && old->end < range.start; old++)
        parts[count++] = *old;
    for (; old < end && old->end && old->start <= range.end; old++)
        range = (Range){LESSER(range.start, old->start), GREATER(range.end, old->end)};
    parts[count++] = range;
    for (; old < end && old->end; old++)
        parts[count++] = *old;
    if (count > RANGES_MAX)
        join_nearest(parts, count);
    memcpy(ranges->parts, parts, sizeof ranges->parts);
}

void ranges_truncate(Ranges *ranges, uint64_t size)
{
    for (Range *part = ranges->parts; part < ranges->parts + RANGES_MAX; part++)
        *part = part->start < size ? (Range){part->start, LESSER(part->end, size)} : (Range){0};
}

bool ranges_cover(const Ranges *ranges, Range range)
{
    for (const Range *part = ranges->parts; part < ranges->parts + RANGES_MAX; part++)
        if (part->start <= range.start && range.start < part->end && range.end <= part->end)
            return true;
    return false;
}
