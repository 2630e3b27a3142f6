/*
 * A large plain file, read in chunks by whichever thread has the time.
 *
 * The kernel's copy is a fifth of a run. The worker makes it when it has no records to write, and
 * the caller when a chunk is not ready, so the two stay equally busy on any traffic. Mapping the
 * file would spare the copy, but its page faults cost several times as much on a virtual machine.
 */
#ifndef RPCSPY_CAPTURE_READ_AHEAD_H
#define RPCSPY_CAPTURE_READ_AHEAD_H

#include "common/input_file.h"
#include "rpcspy/limits.h"
#include "rpcspy/worker.h"

enum { READ_AHEAD_CHUNK = 256 * 1024 / SHRINK };

typedef struct ReadAhead ReadAhead;

/* It becomes the worker's chore, and so must be freed after the worker. */
ReadAhead *read_ahead_new(Worker *worker);
void read_ahead_free(ReadAhead *ahead);

/*
 * A copy of `rest`, followed by the file's next READ_AHEAD_CHUNK bytes, which the file then passes
 * over. They last until that file's next call. NULL if the file must be read in the usual way,
 * which is also how its end and its errors are met. One file is served at a time.
 */
uint8_t *read_ahead_next(ReadAhead *ahead, InputFile *file, const uint8_t *rest, size_t length);

/* Stop serving the file, if it is served. This must come before it is closed, or read in any other
 * way. */
void read_ahead_leave(ReadAhead *ahead, const InputFile *file);

#endif
