/* The files that a transaction names, including those that an NFSv4 record shows no handle for. */
#ifndef NFSTRACE_NAMES_OPERANDS_H
#define NFSTRACE_NAMES_OPERANDS_H

#include "nfstrace/names/graph.h"

/* A handle is empty where it is not known. They last until the names change. */
typedef struct {
    Slice handle, to_handle;
} Operands;

Operands operands_of(Names *names, const Transaction *transaction);

/* The handle of the top under which this transaction's roots stand. */
Slice top_handle(const Transaction *transaction);

/* Follow a COMPOUND past this part. `reached` is the file that it found by name, or NULL. */
void walk_on(Names *names, const Transaction *transaction, const File *reached);

/* Whether this can be one name in a directory, other than . and .. */
bool is_plain_name(Slice name);

#endif
