/* The spelling of nfstrace's three kinds of record, as text or JSON. nfstrace(5) describes them. */
#ifndef NFSTRACE_WRITER_H
#define NFSTRACE_WRITER_H

#include "common/json.h"
#include "nfstrace/names/names.h"
#include "nfstrace/open.h"

/* All zeros writes text. Each function returns one line, which lasts until the next call. */
typedef struct {
    bool json;
    Json line;
    char *text;
    size_t size;
} RecordWriter;

/* `path` is NULL for no eighth field, and empty if it is not known. */
Slice write_open(RecordWriter *writer, const Open *open, const Slice *path);
Slice write_mapping(RecordWriter *writer, const Mapping *mapping);

/* The transaction as it came, with the paths that `names` knows among its arguments. */
Slice write_annotated(RecordWriter *writer, const Transaction *transaction, Names *names);

void record_writer_free(RecordWriter *writer);

#endif
