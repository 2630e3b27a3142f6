/* What the inference finds: one open, which becomes one of nfstrace's records. */
#ifndef NFSTRACE_OPEN_H
#define NFSTRACE_OPEN_H

#include "nfstrace/transaction.h"

typedef enum { DIRECTION_READ, DIRECTION_WRITE } Direction;

/* Its slices need last only for the call that hands it over. */
typedef struct {
    Micros time;     /* when its first call was sent */
    Micros duration; /* the command-time field */
    Direction direction;
    Slice server, handle;
    Slice client; /* host.uid */
    uint64_t transferred;
    uint64_t size; /* or UNKNOWN_NUMBER */
} Open;

typedef void OpenSink(void *context, const Open *open);

#endif
