/* The calls that ask leave to use a file: ACCESS, and those for its ACL and for a lock. */
#include "nfstrace/infer/cache.h"
#include "nfstrace/infer/checks.h"
#include "nfstrace/infer/rules.h"
#include "nfstrace/infer/runs.h"
#include "nfstrace/infer/sessions.h"

/* A plain record does not say what was granted. */
static inline bool grants(Slice granted, const char *one, const char *other)
{
    return !granted.length || flags_have(granted, one) || flags_have(granted, other);
}

/*
 * In NFSv4 only the holder of a delegation opens a file without OPEN. It alone has no use for
 * attributes, which gives away a delegation from before the trace.
 */
static bool may_open_locally(const Call *call, const FileAttributes *attributes)
{
    if (!call->file->stateful)
        return call->file->type == FILE_REGULAR || cache_has_data(call, call->file);
    return call->file->delegated || (call->transaction->version == 4 && !attributes->present);
}

/* A GETATTR that has been put down to an earlier open is not the start of this one. */
static inline bool is_spent(const Call *call, const Session *check)
{
    return check->origin == ORIGIN_GETATTR && check->verdict == VERDICT_ASIDE &&
           !had_last_call(call, check);
}

/* The open that has come as far as its check of permission. */
static Session *open_awaiting_access(const Call *call)
{
    Session *session = session_of(call->file->sessions, call->user);

    if (!follows_within(call, session, PAUSE))
        return NULL;
    if (session->waiting == WAITING_CHECK)
        return is_spent(call, session) ? NULL : session;
    if (session->waiting == WAITING_CLOSE)
        return follows_within(call, session, MOMENT) ? session : NULL;
    /* Running or touching a file asks twice. */
    return session->origin != ORIGIN_ACCESS && !session->flows[DIRECTION_READ].used &&
                   !session->flows[DIRECTION_WRITE].bytes
               ? session
               : NULL;
}

/* True if the user may read the file. */
static bool learn_rights(const Call *call)
{
    Slice granted = list_value(&call->transaction->reply, "access");
    bool may_read = grants(granted, "read", "execute");

    if (may_read || grants(granted, "modify", "extend"))
        cache_grant(call->file, call->user);
    else
        cache_refuse(call->file, call->user);
    return may_read;
}

void on_access(const Call *call)
{
    FileAttributes attributes = attributes_of_subject(call->transaction);
    File *file = call->file;
    Session *session;
    bool may_read;

    cache_refresh(call, file, &attributes);
    file->mount->asks_access = true;
    if (!may_be_regular(file) || (call->inference->settings.paper_rules && !file->stateful))
        return;
    may_read = learn_rights(call);
    session = open_awaiting_access(call);
    if (!may_open_locally(call, &attributes)) {
        /* Of a plain record, which may be a directory's: only a transfer will tell. */
        if (!file->stateful && !session)
            begin_check(call, file, ORIGIN_ACCESS, VERDICT_ASIDE, UNLISTED);
        return;
    }
    if (!session)
        session = begin_check(call, file, ORIGIN_ACCESS, VERDICT_OPEN, UNLISTED);
    session_confirm(call, session);
    session->failed = !may_read && !(session->share & SHARE_WRITE);
    if (may_read)
        learn_from_hit(call, file);
    if (!file->stateful)
        sessions_supersede(call, file, session);
}

/* Where attributes don't last, asking for the ACL checks the file again, much as an open does. */
static bool is_stat_checked_twice(const Call *call, const Session *open)
{
    return open && open->waiting == WAITING_OPEN && had_last_call(call, open) &&
           !session_did_io(open) && cache_lapsed(call->file, call->sent);
}

/* ls -l asks for the ACL of each file, to mark those that have one. */
void on_getacl(const Call *call)
{
    FileAttributes attributes = attributes_of_subject(call->transaction);
    Session *check = session_of(call->file->sessions, call->user);
    bool listing;

    cache_refresh(call, call->file, &attributes);
    if (call->file->type == FILE_DIRECTORY)
        return;
    listing = listing_goes_on(call, call->file);
    if (listing && is_stat_checked_twice(call, check))
        session_wait(call->inference, check, WAITING_CHECK);
    if (check && call->user->run.newest == &check->by_run && check->waiting == WAITING_CHECK &&
        (listing || check->verdict != VERDICT_OPEN)) {
        check->verdict = VERDICT_STAT;
        check->tests_age = check->fresh_age != NOT_FRESH;
    }
}

/* Only an open file is locked. The client then distrusts its caches, and so will check again. */
void on_lock(const Call *call)
{
    Session *session = session_of(call->file->sessions, call->user);

    if (call->inference->settings.paper_rules)
        return;
    if (session) {
        session_confirm(call, session);
        flow_rewind(&session->flows[DIRECTION_READ]);
    }
    call->file->fetched = LONG_AGO;
    cache_empty(call->file);
}
