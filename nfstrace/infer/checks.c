/*
 * GETATTR, LOOKUP and ACCESS. Under close-to-open consistency every open of NFS 2 and 3 starts
 * with one of them, and an open that the cache serves sends nothing else.
 */
#include "nfstrace/infer/cache.h"
#include "nfstrace/infer/rules.h"
#include "nfstrace/infer/runs.h"
#include "nfstrace/infer/sessions.h"

static inline bool may_be_regular(const File *file)
{
    return file->type == FILE_REGULAR || file->type == FILE_UNKNOWN;
}

static inline bool follows_within(const Call *call, const Session *session, Micros gap)
{
    return session && call->sent - session->end <= gap;
}

/* An open sends ACCESS for want of rights, and READ for want of data. Either overturns this. */
static Verdict first_verdict(const Call *call, const File *file, bool fresh)
{
    bool has_rights = cache_has_rights(file, call->user), has_data = cache_has_data(call, file);

    if (!has_rights && (file->followed || file->refuses))
        return VERDICT_STAT;
    /* A stat would have been answered from fresh attributes. */
    if (fresh && (has_data || (file->type == FILE_REGULAR && file->mount->asks_access)))
        return VERDICT_OPEN;
    if (has_rights && has_data)
        return VERDICT_LIKELY;
    if (file->type == FILE_UNKNOWN)
        return VERDICT_ASIDE;
    return file->followed && ranges_empty(&file->data) ? VERDICT_STAT : VERDICT_UNLIKELY;
}

/*
 * Programs stat a file and then open it, or have a child open it. A command that does nothing
 * else, and is soon run again, looks the same but for the silence before it.
 */
static void dismiss_stat_before_open(const Call *call, Session *previous)
{
    if (!previous || previous->tests_age || session_did_io(previous))
        return;
    if (previous->verdict == VERDICT_OPEN) {
        /* Where opens start with GETATTR, an ACCESS that comes before it is from access(2). */
        if (previous->origin == ORIGIN_ACCESS && call->transaction->command == COMMAND_GETATTR &&
            follows_within(call, previous, MOMENT))
            previous->verdict = VERDICT_ASIDE;
    } else if (follows_within(call, previous, previous->alone ? MOMENT : PAUSE)) {
        previous->verdict = VERDICT_ASIDE;
    }
}

/* The open that a doubtful check may be a part of, or may have nothing to do with. */
static Session *open_in_progress(const Call *call, File *file)
{
    Session *session = session_of(file->sessions, call->user);

    while (session && session->waiting == WAITING_CHECK)
        session = session_of(session->older, call->user);
    return session;
}

static Session *begin_check(const Call *call, File *file, Origin origin, Verdict verdict,
                            Place place)
{
    bool alone = call->sent - call->user->called > MOMENT;
    Session *session;

    dismiss_stat_before_open(call, session_of(file->sessions, call->user));
    sessions_supersede(call, file, verdict == VERDICT_OPEN ? NULL : open_in_progress(call, file));
    if (alone && place == UNLISTED)
        run_judge(call->inference, call->user);
    session = session_begin(call, file, origin, verdict);
    session->alone = alone;
    session->place = place;
    run_add(call->inference, session);
    return session;
}

/* A cache hit keeps the data in use. On a file from before the trace, it shows what is held. */
static void learn_from_hit(const Call *call, File *file)
{
    file->used = call->transaction->time;
    if (file->followed)
        return;
    cache_grant(file, call->user);
    if (ranges_empty(&file->data))
        cache_add_data(call, file, range_at(0, 1));
}

/* Two users who list one directory together both find each file expired. */
static bool races_another_listing(const Call *call)
{
    const Session *other = call->file->sessions;

    return follows_within(call, other, MOMENT) && other->user != call->user &&
           other->place != UNLISTED && other->verdict != VERDICT_OPEN;
}

/* A client that caches no attributes checks the directory for each open, and the file again. */
static bool checks_everything(const Call *call, const Session *open)
{
    return follows_within(call, open, MOMENT) && open->place == LISTED && !session_did_io(open) &&
           open->end == call->user->called;
}

/*
 * Some clients ask the size in the middle of an open: libnfs after LOOKUP and ACCESS, and those
 * that have no ACCESS after CREATE.
 */
static bool ends_opening(const Call *call, const Session *open)
{
    bool asks_size = open->origin == ORIGIN_LOOKUP ||
                     (open->origin == ORIGIN_CREATE && !call->file->mount->asks_access);

    return asks_size && open->end == call->user->called && !open->flows[DIRECTION_READ].used &&
           !open->flows[DIRECTION_WRITE].bytes;
}

/* The call comes straight after a GETATTR of the file that an open may have sent. */
static bool repeats_check(const Call *call, const Session *check)
{
    return follows_within(call, check, MOMENT) && check->end == call->user->called &&
           check->waiting == WAITING_CHECK && check->origin == ORIGIN_GETATTR &&
           (!call->file->followed || cache_has_rights(call->file, call->user));
}

/*
 * Where attributes don't last, a stat is a walk to the file and one GETATTR. An open asks again at
 * each step and at its close, and needs no walk to do so. True if the call is such a step.
 */
static bool continues_without_cache(const Call *call, Session *open)
{
    File *file = call->file;
    Session *check = session_of(file->sessions, call->user);

    if (repeats_check(call, check)) {
        if (open && check->place == UNLISTED) {
            check->verdict = VERDICT_ASIDE;
            session_extend(call, open);
            return true;
        }
        session_confirm(call, check);
        sessions_supersede(call, file, check);
        learn_from_hit(call, file);
        return true;
    }
    if (!follows_within(call, open, MOMENT) || call->user->walked)
        return false;
    session_extend(call, open);
    return true;
}

static void check_by_model(const Call *call, const FileAttributes *attributes)
{
    File *file = call->file;
    Micros sent = call->transaction->sent, age = cache_fresh_age(file, sent);
    bool lapsed = cache_lapsed(file, sent), fresh = cache_fresh(file, sent);
    Place place = listing_place(call, file);
    Session *open = open_in_progress(call, file), *check;
    bool changed = cache_refresh(call, file, attributes);

    if (changed || (place != UNLISTED && races_another_listing(call))) {
        age = NOT_FRESH;
        fresh = false;
    }
    if (age != NOT_FRESH && checks_everything(call, open))
        trust_shake(&file->mount->in_files, age);
    if (!changed && lapsed && continues_without_cache(call, open))
        return;
    if (!changed && follows_within(call, open, MOMENT) && ends_opening(call, open)) {
        session_extend(call, open);
        return;
    }
    check = begin_check(call, file, ORIGIN_GETATTR, first_verdict(call, file, fresh), place);
    check->fresh_age = age;
    check->tests_age =
        age != NOT_FRESH && file->followed && !file->refuses && !cache_has_rights(file, call->user);
    if (check->verdict == VERDICT_OPEN)
        learn_from_hit(call, file);
}

/* The paper: a GETATTR of any file that the client has read in the past few hours is a read. */
static void check_by_paper(const Call *call, const FileAttributes *attributes)
{
    File *file = call->file;

    cache_refresh(call, file, attributes);
    if (call->sent - file->used > call->inference->settings.cache_window)
        return;
    sessions_supersede(call, file, NULL);
    session_confirm(call, session_begin(call, file, ORIGIN_GETATTR, VERDICT_OPEN));
    file->used = call->transaction->time;
}

void on_getattr(const Call *call)
{
    FileAttributes attributes;
    File *file = call->file;

    if (file->stateful && file->type == FILE_DIRECTORY && !call->inference->settings.directories)
        return; /* NFSv4's opens need no company to be known by */
    attributes = attributes_of_subject(call->transaction);
    if (attributes.type != FILE_UNKNOWN)
        file->type = attributes.type;
    if (file->type == FILE_DIRECTORY)
        on_directory_check(call, &attributes);
    else if (file->stateful || !may_be_regular(file))
        cache_refresh(call, file, &attributes);
    else if (call->inference->settings.paper_rules)
        check_by_paper(call, &attributes);
    else
        check_by_model(call, &attributes);
}

/* When a name is not cached or its directory has changed, LOOKUP takes the place of GETATTR. */
void on_lookup(const Call *call)
{
    FileAttributes attributes = attributes_of_directory(call->transaction);
    File *file;
    Place place;
    bool warm;

    cache_refresh(call, call->file, &attributes);
    if (!(file = directory_entry(call)))
        return;
    place = listing_place(call, file);
    attributes = attributes_of_subject(call->transaction);
    cache_refresh(call, file, &attributes);
    if (file->stateful || !may_be_regular(file) || call->inference->settings.paper_rules)
        return;
    /* Older clients, which have no ACCESS, look names up for every listing. */
    warm = file->mount->asks_access && cache_has_rights(file, call->user) &&
           cache_has_data(call, file);
    begin_check(call, file, ORIGIN_LOOKUP, warm ? VERDICT_LIKELY : VERDICT_ASIDE, place);
}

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
           check->end != call->user->called;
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
