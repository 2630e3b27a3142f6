/*
 * What GETATTR, LOOKUP and ACCESS share. Under close-to-open consistency every open of NFS 2 and 3
 * starts with one of them, and an open that the cache serves sends nothing else.
 */
#ifndef NFSTRACE_INFER_CHECKS_H
#define NFSTRACE_INFER_CHECKS_H

#include "nfstrace/infer/model.h"

static inline bool may_be_regular(const File *file)
{
    return file->type == FILE_REGULAR || file->type == FILE_UNKNOWN;
}

static inline bool follows_within(const Call *call, const Session *session, Micros gap)
{
    return session && call->sent - session->end <= gap;
}

/* A session that may prove to be an open, as the newest of its user's run. */
Session *begin_check(const Call *call, File *file, Origin origin, Verdict verdict, Place place);

/* The open that a doubtful check may be a part of, or may have nothing to do with. */
Session *open_in_progress(const Call *call, File *file);

/* A cache hit keeps the data in use. On a file from before the trace, it shows what is held. */
void learn_from_hit(const Call *call, File *file);

#endif
