/* NFSv4's opens, closes and delegations (RFC 7530 and RFC 8881). */
#include "nfstrace/infer/cache.h"
#include "nfstrace/infer/owners.h"
#include "nfstrace/infer/rules.h"
#include "nfstrace/infer/sessions.h"
#include "nfstrace/infer/tables.h"

/* 0 if the record does not say. */
static unsigned share_of(const Call *call)
{
    Slice share = list_value(&call->transaction->arguments, "share");

    if (slice_is(share, "read"))
        return SHARE_READ;
    if (slice_is(share, "write"))
        return SHARE_WRITE;
    return slice_is(share, "both") ? SHARE_BOTH : 0;
}

/*
 * After the server restarts or recalls a delegation, the client sends OPEN for what its programs
 * have open already. True if such an open was known.
 */
static bool reclaim(const Call *call, File *file, const Stateid *stateid)
{
    Slice claim = list_value(&call->transaction->arguments, "claim");
    bool after_restart = slice_is(claim, "previous"), found = false;

    if (!after_restart && !(claim.length > 5 && memcmp(claim.bytes, "deleg", 5) == 0))
        return false;
    for (Session *session = session_of(file->sessions, call->user); session;
         session = session_of(session->older, call->user)) {
        if (session->verdict != VERDICT_OPEN || (found && session->waiting != WAITING_CLOSE))
            continue;
        if (after_restart || session->waiting != WAITING_CLOSE)
            session->stateid = *stateid;
        session_wait(call->inference, session, WAITING_CLOSE);
        session_extend(call, session);
        found = true;
    }
    return found;
}

/* An OPEN that may create leaves its directory as it was if the file was there already. */
static bool created_file(const Call *call)
{
    const List *reply = &call->transaction->reply;
    Slice before = list_value(reply, "dir_pre_change");

    return list_value(&call->transaction->arguments, "how").length &&
           !(before.length && slice_equal(before, list_value(reply, "dir_change")));
}

void on_open(const Call *call)
{
    const Transaction *transaction = call->transaction;
    FileAttributes attributes = attributes_of_subject(transaction);
    Stateid stateid = stateid_from(list_value(&transaction->reply, "stateid"));
    Slice delegation = list_value(&transaction->reply, "delegation");
    bool created = created_file(call);
    Session *session;
    File *file;

    call->file->stateful = call->file->mount->has_opens = true;
    file = transaction->name.length ? directory_entry(call) : call->file;
    if (created && transaction->name.length)
        on_directory_change(call);
    if (!file)
        return;
    attributes.type = FILE_REGULAR;
    cache_refresh(call, file, &attributes);
    file->delegated |= slice_is(delegation, "read") || slice_is(delegation, "write");
    if (reclaim(call, file, &stateid))
        return;
    sessions_supersede(call, file, NULL);
    session = session_begin(call, file, ORIGIN_OPEN, VERDICT_OPEN);
    session->stateid = stateid;
    session->share = share_of(call);
    session->flows[DIRECTION_WRITE].used =
        (created && session->share != SHARE_READ) ||
        (session->share & SHARE_WRITE && list_value(&transaction->arguments, "size").length);
    session_wait(call->inference, session, WAITING_CLOSE);
}

/* A plain record has no stateids, which leaves only the user to go by. */
static bool has_state(const Call *call, const Session *session, const Stateid *stateid)
{
    return session->waiting == WAITING_CLOSE && stateid_equal(&session->stateid, stateid) &&
           (stateid->text[0] || session->user == call->user);
}

static void close_session(const Call *call, Session *session)
{
    session_extend(call, session);
    session_end(call->inference, session);
}

/* The owner's last open in some mode was closed, while one in another mode goes on. */
void on_open_downgrade(const Call *call)
{
    Stateid stateid = stateid_argument(call, call->file);
    unsigned kept = share_of(call);
    bool others = false;

    if (!kept)
        return;
    for (Session *session = call->file->sessions; session; session = session->older)
        others |= has_state(call, session, &stateid) && !(session->share & ~kept);
    for (Session *session = call->file->sessions, *older; session; session = older) {
        older = session->older;
        if (!has_state(call, session, &stateid) || !(session->share & ~kept))
            continue;
        /* With no other open in sight, it is this one that goes on with fewer rights. */
        if (others || !(session->share & kept))
            close_session(call, session);
    }
}

/* Close those opens that have the stateid, or else the user's whose OPEN was not seen. */
static bool close_sessions(const Call *call, const Stateid *stateid)
{
    bool found = false;

    for (Session *session = call->file->sessions, *older; session; session = older) {
        older = session->older;
        if (stateid ? has_state(call, session, stateid)
                    : session->user == call->user && session->origin == ORIGIN_TRANSFER) {
            close_session(call, session);
            found = true;
        }
    }
    return found;
}

void on_close(const Call *call)
{
    FileAttributes attributes = attributes_of_subject(call->transaction);
    Stateid stateid = stateid_argument(call, call->file);

    cache_refresh(call, call->file, &attributes);
    if (!close_sessions(call, &stateid) && !close_sessions(call, NULL))
        call->inference->counters[COUNTER_STRAY_CLOSES]++;
}

/* Any local open that goes on has been made known by an OPEN before this. */
void on_delegreturn(const Call *call)
{
    FileAttributes attributes = attributes_of_subject(call->transaction);
    Stateid stateid = stateid_argument(call, call->file);

    cache_refresh(call, call->file, &attributes);
    call->file->delegated = false;
    for (Session *session = call->file->sessions, *older; session; session = older) {
        older = session->older;
        if (session->waiting != WAITING_CLOSE ||
            (session->origin == ORIGIN_TRANSFER && has_state(call, session, &stateid)))
            session_end(call->inference, session);
    }
}

/* From here on the client opens the file at the server again. */
void on_recall(Inference *inference, const Transaction *transaction)
{
    Mount *mount = mount_known(inference, transaction->host, transaction->server);
    File *file = mount ? file_known(inference, mount, transaction->handle) : NULL;

    if (file)
        file->delegated = false;
}
