/* The table of what pNFS layouts have named, which forgets those that were used least recently. */
#ifndef NFSTRACE_INFER_DATA_FILES_H
#define NFSTRACE_INFER_DATA_FILES_H

#include "nfstrace/infer/model.h"

/* What one client host reaches by one handle, at whichever data server. */
typedef struct {
    Slice host, handle;
    Slice server, file;
    Slice client;         /* who asked for the layout */
    bool is_packed;       /* it holds only some stripes, so its offsets are not the file's */
    bool hides_user;      /* its calls have a credential and a stateid that the layout made up */
    bool is_later_mirror; /* so a write to it repeats one to the first */
} DataFile;

/* Keep a copy, in place of any with the same host and handle. */
void data_file_add(Inference *inference, const DataFile *data);

/* NULL if it is not known. Else it lasts until the next is added. */
const DataFile *data_file_use(Inference *inference, Slice host, Slice handle);

void data_files_free(Inference *inference);

#endif
