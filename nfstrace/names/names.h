/*
 * The map from handles to names (section 3 of Blaze's paper), learnt from the transactions. It has
 * no I/O and no clock. Names and paths are spelled as in the records, without the quotes.
 */
#ifndef NFSTRACE_NAMES_NAMES_H
#define NFSTRACE_NAMES_NAMES_H

#include "common/archive.h"
#include "nfstrace/transaction.h"

typedef struct Names Names;

/* Why a mapping's record was written. State files hold these numbers. */
typedef enum {
    ENDING_HELD, /* it still held when the trace ended */
    ENDING_REMOVED,
    ENDING_RENAMED,
    ENDING_REPLACED, /* by a rename onto it */
    ENDING_LOST,     /* it was found to hold no longer, and the change was not seen */
    ENDING_EVICTED,
} Ending;

#define UNKNOWN_MODE UINT32_MAX

/* One name of one file, and the times between which it is known to have held. */
typedef struct {
    Micros from, until;
    Ending ending;
    Slice server, handle;
    Slice type;      /* empty if unknown */
    uint32_t mode;   /* or UNKNOWN_MODE */
    bool is_root;    /* then `name` is the path of an export, or / */
    Slice directory; /* empty for a root, and if unknown */
    Slice name, path;
} Mapping;

typedef void MappingSink(void *context, const Mapping *mapping);

/* Hold `most` names. `sink` takes each mapping as it ends, and may be NULL. */
Names *names_create(size_t most, MappingSink *sink, void *context);
void names_destroy(Names *names);

/* Every record of the input, in its order. */
void names_feed(Names *names, const Transaction *transaction);

/* Hand over the mappings that still hold, oldest first, and forget everything. */
void names_finish(Names *names);

/* A path is empty if no name is known. It lasts until the next call of a function here. */
Slice names_path_of_open(Names *names, Slice server, Slice handle, Micros opened, Micros closed);

/* What a transaction is about, and the second file of those that have two. Ask before feeding it.
 */
Slice names_path(Names *names, const Transaction *transaction);
Slice names_to_path(Names *names, const Transaction *transaction);

size_t names_held(const Names *names);
uint64_t names_evicted(const Names *names);

/* Load into Names that have been fed nothing. A fault is left in the archive. */
void names_save(const Names *names, Archive *archive);
void names_load(Names *names, Archive *archive);

#endif
