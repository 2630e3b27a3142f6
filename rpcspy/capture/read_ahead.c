#include "rpcspy/capture/read_ahead.h"

#include <unistd.h>

#include "rpcspy/threads.h"

/* They fill one huge page. A rest is part of a frame, and a network card may join 64 KiB in one. */
enum { CHUNKS = 6, REST_MAX = 80 * 1024 / SHRINK };

typedef enum { CHUNK_UNREAD, CHUNK_WHOLE, CHUNK_SHORT } ChunkState;

typedef struct {
    uint8_t before[REST_MAX], bytes[READ_AHEAD_CHUNK];
} Chunk;

struct ReadAhead {
    Chunk chunks[CHUNKS];
    Worker *worker;

    Monitor monitor;       /* guards the rest */
    const InputFile *file; /* or NULL */
    PlainPlace start;
    uint64_t taken, begun; /* counts of chunks. The last one taken is still in use. */
    int reads;             /* under way */
    ChunkState states[CHUNKS];
};

/* Under the monitor, which it leaves meanwhile. False if there is no room for another chunk. */
static bool read_chunk(ReadAhead *ahead)
{
    size_t slot = ahead->begun % CHUNKS;
    PlainPlace place = ahead->start;
    ssize_t length;

    if (!ahead->file || ahead->begun - ahead->taken == CHUNKS - 1)
        return false;
    place.offset += ahead->begun++ * READ_AHEAD_CHUNK;
    ahead->reads++;
    monitor_leave(&ahead->monitor);
    length =
        pread(place.descriptor, ahead->chunks[slot].bytes, READ_AHEAD_CHUNK, (off_t)place.offset);
    monitor_enter(&ahead->monitor);
    ahead->reads--;
    ahead->states[slot] = length == READ_AHEAD_CHUNK ? CHUNK_WHOLE : CHUNK_SHORT;
    monitor_notify(&ahead->monitor);
    return true;
}

static bool read_as_chore(void *context)
{
    ReadAhead *ahead = context;
    bool has_read;

    monitor_enter(&ahead->monitor);
    has_read = read_chunk(ahead);
    monitor_leave(&ahead->monitor);
    return has_read;
}

ReadAhead *read_ahead_new(Worker *worker)
{
    ReadAhead *ahead = allocate_huge(sizeof *ahead);

    ahead->worker = worker;
    monitor_init(&ahead->monitor);
    worker_set_chore(worker, read_as_chore, ahead);
    return ahead;
}

void read_ahead_free(ReadAhead *ahead)
{
    if (!ahead)
        return;
    monitor_destroy(&ahead->monitor);
    free_huge(ahead);
}

/* Under the monitor. */
static Chunk *await_chunk(ReadAhead *ahead)
{
    size_t slot = ahead->taken % CHUNKS;

    while (ahead->states[slot] == CHUNK_UNREAD)
        if (!read_chunk(ahead))
            monitor_wait(&ahead->monitor, NO_DEADLINE);
    return ahead->states[slot] == CHUNK_WHOLE ? &ahead->chunks[slot] : NULL;
}

uint8_t *read_ahead_next(ReadAhead *ahead, InputFile *file, const uint8_t *rest, size_t length)
{
    uint8_t *joined = NULL;
    PlainPlace place;
    bool runs_low;
    Chunk *chunk;

    if ((ahead->file && ahead->file != file) || length > REST_MAX ||
        !input_file_plain_place(file, &place) || place.offset + READ_AHEAD_CHUNK > place.size)
        return NULL;
    monitor_enter(&ahead->monitor);
    if (!ahead->file) {
        ahead->file = file;
        ahead->start = place;
    }
    chunk = await_chunk(ahead);
    if (chunk && input_file_seek(file, place.offset + READ_AHEAD_CHUNK)) {
        joined = memcpy(chunk->bytes - length, rest, length);
        ahead->states[ahead->taken++ % CHUNKS] = CHUNK_UNREAD;
    }
    runs_low = ahead->begun - ahead->taken <= CHUNKS / 2;
    monitor_leave(&ahead->monitor);
    if (runs_low)
        worker_wake(ahead->worker);
    return joined;
}

void read_ahead_leave(ReadAhead *ahead, const InputFile *file)
{
    if (!ahead || ahead->file != file)
        return;
    monitor_enter(&ahead->monitor);
    ahead->file = NULL;
    while (ahead->reads > 0)
        monitor_wait(&ahead->monitor, NO_DEADLINE);
    ahead->taken = ahead->begun = 0;
    memset(ahead->states, 0, sizeof ahead->states);
    monitor_leave(&ahead->monitor);
}
