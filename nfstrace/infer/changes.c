/* CREATE and SETATTR: writes that move no data. */
#include "nfstrace/infer/cache.h"
#include "nfstrace/infer/owners.h"
#include "nfstrace/infer/rules.h"
#include "nfstrace/infer/sessions.h"

void on_create(const Call *call)
{
    FileAttributes attributes = attributes_of_subject(call->transaction);
    File *file = directory_entry(call);
    Session *session;

    on_directory_change(call);
    if (!file)
        return;
    cache_empty(file);
    cache_refresh_own(call, file, &attributes);
    if (file->type != FILE_REGULAR && file->type != FILE_UNKNOWN)
        return; /* NFS 2 makes devices and pipes this way */
    sessions_supersede(call, file, NULL);
    session = session_begin(call, file, ORIGIN_CREATE, VERDICT_OPEN);
    session->flows[DIRECTION_WRITE].used = true;
    session_confirm(call, session);
    if (!call->inference->settings.paper_rules)
        file->used = call->transaction->time;
}

typedef enum {
    CHANGE_METADATA, /* chmod and chown, which need no open */
    CHANGE_DATE,     /* the mtime of another time, as tar and rsync set it after they close */
    CHANGE_CONTENT,  /* a truncation or a touch */
} Change;

static Change change_of(const Call *call)
{
    const List *arguments = &call->transaction->arguments;
    Slice mtime = list_value(arguments, "mtime");

    if (list_value(arguments, "size").length || slice_is(mtime, "now"))
        return CHANGE_CONTENT;
    /* Old clients send their own clock for a touch, and a plain record does not say. */
    if (mtime.length)
        return call->file->mount->asks_access ? CHANGE_DATE : CHANGE_CONTENT;
    return arguments->count == 1 && (!call->file->stateful || call->file->sessions)
               ? CHANGE_CONTENT
               : CHANGE_METADATA;
}

static void refresh_after_setattr(const Call *call)
{
    const List *arguments = &call->transaction->arguments;
    FileAttributes attributes = attributes_of_subject(call->transaction);
    File *file = call->file;

    if (list_number(arguments, "size", &file->size))
        ranges_truncate(&file->data, file->size);
    if (list_value(arguments, "mode").length || list_value(arguments, "uid").length ||
        list_value(arguments, "gid").length)
        cache_revoke(file);
    cache_refresh_own(call, file, &attributes);
}

/* Emptying a file that the open has written already is the start of another, if none was seen. */
static bool truncates_again(const Call *call, const Session *session)
{
    return session && session->waiting == WAITING_OPEN && call->file->size == 0 &&
           session->flows[DIRECTION_WRITE].bytes &&
           (session->origin == ORIGIN_TRANSFER || call->sent - session->end > PAUSE);
}

/* A truncation or touch follows its open at once. A later one went by name, or its open was lost.
 */
static bool comes_too_late(const Call *call, const Session *session)
{
    return session && session->waiting != WAITING_CLOSE && !session->flows[DIRECTION_WRITE].used &&
           call->sent - session->end > PAUSE && session->end < call->user->called;
}

static void change_content(const Call *call, const Transfer *transfer, Session *session)
{
    if (truncates_again(call, session) || comes_too_late(call, session))
        sessions_supersede(call, call->file, NULL);
    session = owner_of(call, transfer);
    session->flows[DIRECTION_WRITE].used = true;
    if (call->file->size == 0)
        flow_rewind(&session->flows[DIRECTION_WRITE]);
}

void on_setattr(const Call *call)
{
    Transfer transfer = transfer_on(call, DIRECTION_WRITE);
    Change change = change_of(call);
    Session *session;
    bool recent;

    refresh_after_setattr(call);
    if (call->file->type != FILE_REGULAR && call->file->type != FILE_UNKNOWN)
        return;
    session = owner_find(call, &transfer);
    recent = session && call->sent - session->end <= PAUSE;
    if (change == CHANGE_DATE && recent && session->verdict == VERDICT_OPEN &&
        !session_did_io(session))
        change = CHANGE_CONTENT; /* touch -d */
    if (change == CHANGE_CONTENT)
        change_content(call, &transfer, session);
    else if (recent && session->flows[DIRECTION_WRITE].used)
        session_extend(call, session);
    else if (recent && session->verdict != VERDICT_OPEN)
        session->verdict = VERDICT_ASIDE; /* chmod looks before it acts */
}
