/* The life of a session, from its first call to its records. */
#ifndef NFSTRACE_INFER_SESSIONS_H
#define NFSTRACE_INFER_SESSIONS_H

#include "nfstrace/infer/model.h"

Session *session_begin(const Call *call, File *file, Origin origin, Verdict verdict);

/* Put a session among the others as the newest, with no call behind it: for loading. */
Session *session_add(Inference *inference, File *file, User *user);
void session_wait(Inference *inference, Session *session, Waiting waiting);

/* The call belongs to the session. The second also says that the session is an open. */
void session_extend(const Call *call, Session *session);
void session_confirm(const Call *call, Session *session);

/* Write its records, if it was an open, and free it. */
void session_end(Inference *inference, Session *session);

/* End the user's sessions on a file, except `spared` and those that await a CLOSE. */
void sessions_supersede(const Call *call, File *file, const Session *spared);

void sessions_expire(Inference *inference);
void sessions_trim(Inference *inference);
void sessions_free(Inference *inference);

/* Write a record that is made of this call alone. */
void report_call(const Call *call, const File *file, Direction direction, uint64_t transferred);

/* The newest of the user's sessions, from `session` on. */
static inline Session *session_of(Session *session, const User *user)
{
    while (session && session->user != user)
        session = session->older;
    return session;
}

/* The open has good reason to move the same bytes again: that is no retry, and no new open. */
static inline void flow_rewind(Flow *flow)
{
    *flow = (Flow){.used = flow->used, .bytes = flow->bytes};
}

/* The caller has sent nothing else since the session's last call. */
static inline bool had_last_call(const Call *call, const Session *session)
{
    return session->end == call->user->called;
}

static inline bool session_did_io(const Session *session)
{
    return session->flows[DIRECTION_READ].used || session->flows[DIRECTION_WRITE].used;
}

#endif
