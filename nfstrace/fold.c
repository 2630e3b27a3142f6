#include "nfstrace/fold.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

#include "common/diag.h"
#include "common/format.h"
#include "common/hash.h"
#include "common/input.h"
#include "common/queue.h"
#include "common/record.h"
#include "common/table.h"

enum { HELD_BYTES_MAX = 16 << 20, TIME_BYTES = 32, TIMES_BYTES = 512, BRIEF_BYTES = 512 };

typedef struct {
    TableLink by_call;
    QueueLink in_order;
    Micros latest;
    size_t time_length, times_length, call_length;
    char time[TIME_BYTES];   /* the first two fields of the latest repeat */
    char times[TIMES_BYTES]; /* each repeat's execution time, after a space */
    char call[];             /* the other five fields */
} Repeats;

typedef struct {
    FILE *file; /* NULL if it is not wanted */
    Table table;
    Queue in_order;
    size_t bytes;
    Repeats *last; /* if it took the last record */
    char buffer[128 << 10];
} Copy;

typedef struct {
    Copy whole, files, brief;
    Micros second;
} Fold;

typedef struct {
    Slice line, fields[RECORD_FIELDS];
    Slice head; /* up to the server */
    Micros time;
} Call;

static void put(const Copy *copy, const char *bytes, size_t length)
{
    fwrite_unlocked(bytes, 1, length, copy->file);
}

static void write_repeats(const Copy *copy, Repeats *repeats)
{
    if (repeats->times_length == 0)
        return;
    put(copy, repeats->time, repeats->time_length);
    put(copy, repeats->call, repeats->call_length);
    put(copy, " |", 2);
    put(copy, repeats->times, repeats->times_length);
    putc_unlocked('\n', copy->file);
    repeats->times_length = 0;
}

static void write_all(Copy *copy)
{
    for (QueueLink *link = copy->in_order.oldest, *newer; link; link = newer) {
        Repeats *repeats = CONTAINER_OF(link, Repeats, in_order);

        newer = link->newer;
        write_repeats(copy, repeats);
        table_remove(&copy->table, &repeats->by_call);
        free(repeats);
    }
    copy->in_order = (Queue){0};
    copy->bytes = 0;
    copy->last = NULL;
}

/* A later part of a call is read with the record before it, so that one is not held back. */
static void write_line(Copy *copy, Slice line)
{
    if (!copy->file)
        return;
    if (copy->last && memmem(line.bytes, line.length, "part=", strlen("part=")))
        write_repeats(copy, copy->last);
    copy->last = NULL;
    put(copy, line.bytes, line.length);
    putc_unlocked('\n', copy->file);
}

static Repeats *find_repeats(const Copy *copy, Slice key, uint64_t hash)
{
    for (TableLink *link = table_first(&copy->table, hash); link; link = table_next(link)) {
        Repeats *repeats = (Repeats *)link;

        if (slice_equal((Slice){repeats->call, repeats->call_length}, key))
            return repeats;
    }
    return NULL;
}

static void note_first(Copy *copy, const Call *call, Slice key, uint64_t hash)
{
    Repeats *repeats = allocate(sizeof *repeats + key.length);

    if (copy->bytes > HELD_BYTES_MAX)
        write_all(copy);
    repeats->latest = call->time;
    repeats->times_length = 0;
    memcpy(repeats->call, key.bytes, repeats->call_length = key.length);
    table_insert(&copy->table, &repeats->by_call, hash);
    queue_append(&copy->in_order, &repeats->in_order);
    copy->bytes += sizeof *repeats + key.length;
}

static void add_repeat(Copy *copy, Repeats *repeats, const Call *call)
{
    Slice duration = call->fields[FIELD_DURATION];

    if (repeats->times_length + 1 + duration.length > TIMES_BYTES)
        write_repeats(copy, repeats);
    repeats->latest = call->time;
    memcpy(repeats->time, call->head.bytes, repeats->time_length = call->head.length);
    repeats->times[repeats->times_length++] = ' ';
    memcpy(repeats->times + repeats->times_length, duration.bytes, duration.length);
    repeats->times_length += duration.length;
    copy->last = repeats;
}

/* An empty key folds with nothing. Nor does a step back, which may be the trace's first time. */
static void fold_call(Copy *copy, const Call *call, Slice key)
{
    uint64_t hash = hash_bytes(0, key.bytes, key.length);
    Repeats *repeats = find_repeats(copy, key, hash);

    if (repeats && call->time >= repeats->latest) {
        add_repeat(copy, repeats, call);
        return;
    }
    if (!repeats && key.length)
        note_first(copy, call, key, hash);
    write_line(copy, call->line);
}

ALWAYS_INLINE bool follows(const char *start, const char *at, const char *word)
{
    return (size_t)(at - start) >= strlen(word) && !memcmp(at - strlen(word), word, strlen(word));
}

/* It must pass nothing that the reports' _is_plain() refuses, since they count those one by one. */
static bool is_plain(const Call *call)
{
    const char *start = call->fields[FIELD_ARGUMENTS].bytes;
    const char *end = call->line.bytes + call->line.length;

    for (const char *at = start; (at = memchr(at, '=', (size_t)(end - at))); at++)
        if (follows(start, at, "retries") || follows(start, at, "part") ||
            follows(start, at, "failed_status") || follows(start, at, "differs") ||
            follows(start, at, "invalid") || follows(start, at, "stray") ||
            follows(start, at, "sealed"))
            return false;
    return slice_starts_with(call->fields[FIELD_REPLY], slice_of("ok"));
}

static Slice files_key(const Call *call)
{
    Slice command = call->fields[FIELD_COMMAND];
    bool is_repeated = slice_is(command, "getattr") || slice_is(command, "access");

    return (Slice){call->line.bytes + call->head.length,
                   is_repeated ? call->line.length - call->head.length : 0};
}

/* No arguments, and of the reply only a leading number. Events, which have a dot, keep theirs. */
static Slice brief_key(const Call *call, char room[BRIEF_BYTES])
{
    Slice command = call->fields[FIELD_COMMAND], reply = call->fields[FIELD_REPLY];
    Slice parties = {call->fields[FIELD_SERVER].bytes,
                     (size_t)(command.bytes + command.length - call->fields[FIELD_SERVER].bytes)};
    size_t end = strlen("ok, ");
    char *at;

    while (end < reply.length && reply.bytes[end] >= '0' && reply.bytes[end] <= '9')
        end++;
    reply.length = end > strlen("ok, ") ? end : strlen("ok");
    if (memchr(command.bytes, '.', command.length) ||
        parties.length + strlen(" | {} | ") + reply.length > BRIEF_BYTES)
        return (Slice){room, 0};
    at = format_slice(format_string(format_slice(room, parties), " | {} | "), reply);
    return (Slice){room, (size_t)(at - room)};
}

static void take_line(Fold *fold, Slice line)
{
    char room[BRIEF_BYTES];
    Call call;

    call.line = line;
    write_line(&fold->whole, line);
    if (!record_split(line, call.fields) || !parse_time(call.fields[FIELD_TIME], &call.time) ||
        call.fields[FIELD_SERVER].bytes - line.bytes > TIME_BYTES || !is_plain(&call)) {
        write_line(&fold->files, line);
        write_line(&fold->brief, line);
        return;
    }
    if (call.time / SECOND != fold->second) {
        write_all(&fold->files);
        write_all(&fold->brief);
        fold->second = call.time / SECOND;
    }
    call.head = (Slice){line.bytes, (size_t)(call.fields[FIELD_SERVER].bytes - line.bytes)};
    fold_call(&fold->files, &call, files_key(&call));
    if (fold->brief.file)
        fold_call(&fold->brief, &call, brief_key(&call, room));
}

static FILE *create(const char *directory, const char *name)
{
    char *path;
    FILE *file;

    if (asprintf(&path, "%s/%s", directory, name) < 0)
        fail(EXIT_FAILED, "out of memory");
    if (!(file = fopen(path, "we")))
        fail(EXIT_FAILED, "%s: %s", path, strerror(errno));
    free(path);
    return file;
}

static void open_copy(Copy *copy, FILE *file)
{
    copy->file = file;
    setvbuf(file, copy->buffer, _IOFBF, sizeof copy->buffer);
}

static bool close_copy(Copy *copy)
{
    bool failed;

    if (!copy->file)
        return true;
    write_all(copy);
    table_free(&copy->table);
    failed = ferror(copy->file);
    return fclose(copy->file) == 0 && !failed;
}

static int fold_input(Fold *fold, const char *path)
{
    Input *input = input_new(&path, 1);
    InputEvent event;
    Slice line;
    bool written, failed;

    while ((event = input_next(input, &line)) != INPUT_END)
        if (event == INPUT_LINE)
            take_line(fold, line);
    written = close_copy(&fold->whole);
    written &= close_copy(&fold->files);
    written &= close_copy(&fold->brief);
    if (!written)
        complain("cannot write the folded calls; is the disk full?");
    failed = !written || input_failed(input);
    input_free(input);
    free(fold);
    return failed ? EXIT_FAILED : EXIT_DONE;
}

int fold_file(const char *path)
{
    Fold *fold = allocate_zeroed(sizeof *fold);

    open_copy(&fold->files, stdout);
    return fold_input(fold, path);
}

int fold_into(const char *directory)
{
    Fold *fold = allocate_zeroed(sizeof *fold);

    open_copy(&fold->whole, create(directory, "rpcspy"));
    open_copy(&fold->files, create(directory, "files"));
    open_copy(&fold->brief, stdout);
    return fold_input(fold, "-");
}
