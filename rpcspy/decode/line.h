/* The lists of one record, and how they join into its line. */
#ifndef RPCSPY_DECODE_LINE_H
#define RPCSPY_DECODE_LINE_H

#include "rpcspy/decode/spelling.h"
#include "rpcspy/decode/transcribe.h"
#include "rpcspy/limits.h"

enum {
    LINE_VALUES_MAX = LESSER(128 * 1024, 16 * MIB / SHRINK),
    LINE_KEYS_MAX = 4 * MIB / SHRINK,
    LINE_ENVELOPE_MAX = 4096,
    LINE_BYTES_MAX = 2 * (LINE_VALUES_MAX + LINE_KEYS_MAX + 2 * LINE_ENVELOPE_MAX),
};

typedef struct {
    Values values, keys;
} LineLists;

typedef struct {
    Exchange exchange; /* its lists point at `call` and `reply` */
    LineLists call, reply;
    Values muted;
    Detail detail;
    const RpcTransaction *transaction;
    const char *prefix;
    uint32_t part;
    bool one_way;
    Spellings spellings;
} Line;

void line_init(Line *line, Detail detail);
void line_free(Line *line);

/* Whether a list had no room for something. */
bool line_overflowed(const Line *line);

/* Write the record, in at most LINE_BYTES_MAX, and empty the lists for the next. */
char *line_finish(Line *line, char *at);

#endif
