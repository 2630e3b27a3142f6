#include "rpcspy/stream/assembly.h"

#include <stdlib.h>

/* Nearly always more than what comes before a message's file data, or between two lots of it. */
enum { PROBE_STEP = 512, FIRST_CAPACITY = 1024 };

void assembly_start(Stream *stream)
{
    StreamPool *pool = stream->conversation->pool;
    Assembly *assembly = allocate(sizeof *assembly);

    memset(assembly, 0, offsetof(Assembly, extents));
    assembly->stream = stream;
    assembly->next_probe = PROBE_STEP;
    queue_append(&pool->assemblies, &assembly->by_age);
    pool->assembly_bytes += sizeof *assembly;
    stream->framer.assembly = assembly;
}

void assembly_end(Stream *stream)
{
    StreamPool *pool = stream->conversation->pool;
    Assembly *assembly = stream->framer.assembly;

    if (!assembly)
        return;
    queue_remove(&pool->assemblies, &assembly->by_age);
    pool->assembly_bytes -= sizeof *assembly + assembly->capacity;
    free(assembly->bytes);
    free(assembly);
    stream->framer.assembly = NULL;
}

Message assembly_message(Assembly *assembly, uint32_t total)
{
    const uint8_t *bytes = assembly->bytes;
    bool has_start = assembly->extent_count > 0 && assembly->extents->offset == 0;

    for (uint32_t at = 0; at < assembly->extent_count; at++) {
        assembly->extents[at].bytes = bytes;
        bytes += assembly->extents[at].length;
    }
    return (Message){assembly->extents, has_start ? assembly->extent_count : 0, total};
}

/* Probes grow further apart while they find nothing, so a long listing takes linear time. */
static void probe(Assembly *assembly, uint32_t total)
{
    Stream *stream = assembly->stream;
    Arrival arrival = {.flow = &stream->flow, .message = assembly_message(assembly, total)};
    DataSpans data;

    assembly->next_probe = 2 * assembly->kept + PROBE_STEP;
    if (arrival.message.count == 0) {
        assembly->skip_until = MESSAGE_MAX;
        return;
    }
    pairing_find_data(stream->conversation->pool->pairing, &arrival, &data);
    if (data.count > 0 && data.spans[data.count - 1].end > assembly->length) {
        assembly->skip_until = data.spans[data.count - 1].end;
        assembly->next_probe = assembly->kept + PROBE_STEP;
    }
}

static void reserve(Assembly *assembly, uint32_t needed)
{
    uint32_t capacity = GREATER(assembly->capacity, FIRST_CAPACITY);

    if (needed <= assembly->capacity)
        return;
    while (capacity < needed)
        capacity *= 2;
    assembly->bytes = reallocate(assembly->bytes, capacity);
    assembly->stream->conversation->pool->assembly_bytes += capacity - assembly->capacity;
    assembly->capacity = capacity;
}

static void keep(Assembly *assembly, const uint8_t *bytes, uint32_t length)
{
    Extent *next = assembly->extents + assembly->extent_count;
    bool continues =
        assembly->extent_count && next[-1].offset + next[-1].length == assembly->length;

    if (assembly->kept + length > MESSAGE_KEPT_MAX ||
        (!continues && assembly->extent_count == MESSAGE_EXTENTS_MAX)) {
        assembly->skip_until = MESSAGE_MAX;
        counters_of(assembly->stream)->over_limit += continues;
        return;
    }
    if (!continues)
        assembly->extents[assembly->extent_count++] = (Extent){.offset = assembly->length};
    reserve(assembly, assembly->kept + length);
    memcpy(assembly->bytes + assembly->kept, bytes, length);
    assembly->kept += length;
    assembly->extents[assembly->extent_count - 1].length += length;
}

void assembly_add(Assembly *assembly, const uint8_t *bytes, uint32_t length, uint32_t total)
{
    while (length > 0) {
        uint32_t step;

        if (assembly->length >= assembly->skip_until && assembly->kept >= assembly->next_probe)
            probe(assembly, total);
        if (assembly->length < assembly->skip_until) {
            step = LESSER(length, assembly->skip_until - assembly->length);
        } else {
            step = LESSER(length, assembly->next_probe - assembly->kept);
            keep(assembly, bytes, step);
        }
        assembly->length += step;
        bytes += step;
        length -= step;
    }
}

void assembly_skip(Assembly *assembly, uint32_t length, uint32_t total)
{
    if (assembly->length >= assembly->skip_until && assembly->length + length < total)
        probe(assembly, total);
    assembly->length += length;
}

void assemblies_relieve(StreamPool *pool)
{
    while (pool->assembly_bytes > ASSEMBLY_BYTES_MAX) {
        pool->counters->evicted_buffers++;
        assembly_end(CONTAINER_OF(pool->assemblies.oldest, Assembly, by_age)->stream);
    }
}
