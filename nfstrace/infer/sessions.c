#include "nfstrace/infer/sessions.h"

#include <stdlib.h>

#include "nfstrace/infer/runs.h"
#include "nfstrace/infer/tables.h"

static void report(const Inference *inference, const User *user, const File *file, Open *open)
{
    open->server = mount_server(file->mount);
    open->handle = file_handle(file);
    open->client = user_client(user);
    inference->sink(inference->context, open);
}

void report_call(const Call *call, const File *file, Direction direction, uint64_t transferred)
{
    Open open = {
        .time = call->sent,
        .duration = GREATER(call->transaction->time - call->sent, 0),
        .direction = direction,
        .transferred = transferred,
        .size = file->size,
    };

    report(call->inference, call->user, file, &open);
}

static void report_flow(const Inference *inference, const Session *session, Direction direction)
{
    Open open = {
        .time = session->start,
        .duration = GREATER(session->end - session->start, 0),
        .direction = direction,
        .transferred = session->flows[direction].bytes,
        .size = session->size,
    };

    if (inference->settings.each_io && open.transferred)
        return; /* each of its transfers has had a record */
    report(inference, session->user, session->file, &open);
}

static void report_session(const Inference *inference, const Session *session)
{
    if (session->file->type == FILE_DIRECTORY && !inference->settings.directories)
        return;
    if (session->flows[DIRECTION_READ].used)
        report_flow(inference, session, DIRECTION_READ);
    if (session->flows[DIRECTION_WRITE].used)
        report_flow(inference, session, DIRECTION_WRITE);
    if (session->verdict >= VERDICT_PRESUMED && !session->failed && !session_did_io(session))
        report_flow(inference, session,
                    session->share & SHARE_WRITE ? DIRECTION_WRITE : DIRECTION_READ);
}

Session *session_add(Inference *inference, File *file, User *user)
{
    Session *session = inference->spares;

    if (session)
        inference->spares = session->older;
    else
        session = allocate(sizeof *session);
    *session =
        (Session){.older = file->sessions, .file = file, .user = user, .fresh_age = NOT_FRESH};
    file->sessions = session;
    user->sessions++;
    inference->session_count++;
    inference->waiting_counts[WAITING_CHECK]++;
    queue_append(&inference->sessions_by_birth, &session->by_birth);
    queue_append(&inference->waiting[WAITING_CHECK], &session->by_silence);
    return session;
}

static void stop_waiting(Inference *inference, Session *session)
{
    queue_remove(&inference->waiting[session->waiting], &session->by_silence);
    inference->waiting_counts[session->waiting]--;
}

void session_wait(Inference *inference, Session *session, Waiting waiting)
{
    stop_waiting(inference, session);
    session->waiting = waiting;
    queue_append(&inference->waiting[waiting], &session->by_silence);
    inference->waiting_counts[waiting]++;
}

static void session_drop(Inference *inference, Session *session)
{
    Session **link = &session->file->sessions;

    while (*link != session)
        link = &(*link)->older;
    *link = session->older;
    session->user->sessions--;
    inference->session_count--;
    stop_waiting(inference, session);
    queue_remove(&inference->sessions_by_birth, &session->by_birth);
    session->older = inference->spares;
    inference->spares = session;
}

void session_end(Inference *inference, Session *session)
{
    if (session->in_run)
        run_leave(inference, session);
    report_session(inference, session);
    session_drop(inference, session);
}

static void end_early(Inference *inference, Session *session)
{
    if (session->waiting != WAITING_CHECK)
        inference->counters[COUNTER_ENDED_EARLY]++;
    session_end(inference, session);
}

static void make_room_in(Inference *inference, const File *file)
{
    Session *oldest = file->sessions;
    size_t count = 1;

    if (!oldest)
        return;
    for (; oldest->older; oldest = oldest->older)
        count++;
    if (count >= FILE_SESSIONS_MAX)
        end_early(inference, oldest);
}

Session *session_begin(const Call *call, File *file, Origin origin, Verdict verdict)
{
    Session *session;

    make_room_in(call->inference, file);
    session = session_add(call->inference, file, call->user);
    session->origin = origin;
    session->verdict = verdict;
    session->start = call->sent;
    session->end = call->transaction->time;
    session->touched = call->inference->now;
    session->size = file->size;
    return session;
}

static void extend_as(const Call *call, Session *session, Waiting waiting)
{
    session->start = LESSER(session->start, call->sent);
    session->end = GREATER(session->end, call->transaction->time);
    session->touched = call->inference->now;
    session->size = session->file->size;
    session_wait(call->inference, session, waiting);
}

void session_extend(const Call *call, Session *session)
{
    extend_as(call, session, session->waiting);
}

void session_confirm(const Call *call, Session *session)
{
    session->verdict = VERDICT_OPEN;
    extend_as(call, session, GREATER(session->waiting, WAITING_OPEN));
}

void sessions_supersede(const Call *call, File *file, const Session *spared)
{
    for (Session *session = file->sessions, *older; session; session = older) {
        older = session->older;
        if (session->user == call->user && session != spared && session->waiting != WAITING_CLOSE)
            session_end(call->inference, session);
    }
}

static inline Session *most_silent(const Inference *inference, Waiting waiting)
{
    QueueLink *link = inference->waiting[waiting].oldest;

    return link ? CONTAINER_OF(link, Session, by_silence) : NULL;
}

static inline uint64_t expire(Inference *inference, Waiting waiting, Micros timeout)
{
    uint64_t count = 0;
    Session *session;

    for (; (session = most_silent(inference, waiting)); count++) {
        if (inference->now - session->touched <= timeout)
            break;
        session_end(inference, session);
    }
    return count;
}

void sessions_expire(Inference *inference)
{
    expire(inference, WAITING_CHECK, inference->settings.timeout);
    expire(inference, WAITING_OPEN, inference->settings.timeout);
    inference->counters[COUNTER_NEVER_CLOSED] +=
        expire(inference, WAITING_CLOSE, inference->settings.close_timeout);
}

/* Each kind keeps a share of the room, so that a flood of one cannot cut the others short. */
static Waiting most_expendable(const Inference *inference)
{
    const size_t *counts = inference->waiting_counts;

    if (counts[WAITING_CHECK] > inference->session_count / 8)
        return WAITING_CHECK;
    return counts[WAITING_OPEN] > inference->session_count / 4 ? WAITING_OPEN : WAITING_CLOSE;
}

void sessions_trim(Inference *inference)
{
    while (inference->session_count > max_sessions(&inference->settings))
        end_early(inference, most_silent(inference, most_expendable(inference)));
}

void sessions_free(Inference *inference)
{
    while (inference->sessions_by_birth.newest)
        session_drop(inference,
                     CONTAINER_OF(inference->sessions_by_birth.newest, Session, by_birth));
    while (inference->spares) {
        Session *spare = inference->spares;

        inference->spares = spare->older;
        free(spare);
    }
}
