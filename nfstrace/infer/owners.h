/* Which open a read or a write belongs to. */
#ifndef NFSTRACE_INFER_OWNERS_H
#define NFSTRACE_INFER_OWNERS_H

#include "nfstrace/infer/model.h"

typedef struct {
    File *file;
    Direction direction;
    Range range; /* empty for a change that moves no data */
    Stateid stateid;
    bool unplaced;     /* its offset is not known, and the range starts at 0 in want of one */
    bool changes_file; /* its reply shows a version newer than any before */
} Transfer;

static inline Stateid stateid_from(Slice value)
{
    Stateid stateid = {{0}};
    Slice text = unquoted(value);

    if (text.length >= STATEID_TEXT)
        memcpy(stateid.text, text.bytes, STATEID_TEXT);
    else if (text.length)
        memcpy(stateid.text, text.bytes, text.length);
    return stateid;
}

static inline Stateid stateid_argument(const Call *call, const File *file)
{
    return stateid_from(file->stateful ? list_value(&call->transaction->arguments, "stateid")
                                       : (Slice){0});
}

/* Of the call's own file, and so far with no range. */
static inline Transfer transfer_on(const Call *call, Direction direction)
{
    return (Transfer){
        .file = call->file, .direction = direction, .stateid = stateid_argument(call, call->file)};
}

static inline bool stateid_equal(const Stateid *a, const Stateid *b)
{
    return memcmp(a->text, b->text, STATEID_TEXT) == 0;
}

/* NULL if no session fits. */
Session *owner_find(const Call *call, const Transfer *transfer);

/* The same, but a new open if none fits. The call becomes a part of it. */
Session *owner_of(const Call *call, const Transfer *transfer);

#endif
