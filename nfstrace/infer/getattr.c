/* GETATTR of a file: an open, a stat, or a step of an open that is under way. */
#include "nfstrace/infer/cache.h"
#include "nfstrace/infer/checks.h"
#include "nfstrace/infer/rules.h"
#include "nfstrace/infer/runs.h"
#include "nfstrace/infer/sessions.h"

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
           had_last_call(call, open);
}

/*
 * Some clients ask the size in the middle of an open: libnfs after LOOKUP and ACCESS, and those
 * that have no ACCESS after CREATE.
 */
static bool ends_opening(const Call *call, const Session *open)
{
    bool asks_size = open->origin == ORIGIN_LOOKUP ||
                     (open->origin == ORIGIN_CREATE && !call->file->mount->asks_access);

    return asks_size && had_last_call(call, open) && !open->flows[DIRECTION_READ].used &&
           !open->flows[DIRECTION_WRITE].bytes;
}

/* The call comes straight after a GETATTR of the file that an open may have sent. */
static bool repeats_check(const Call *call, const Session *check)
{
    return follows_within(call, check, MOMENT) && had_last_call(call, check) &&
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

/* A stat straight after a reply may come of a race, but not if that was to its own GETATTR. */
static Micros telling_age(const Call *call)
{
    const Session *check = session_of(call->file->sessions, call->user);
    Micros age = cache_fresh_age(call->file, call->transaction->sent);
    bool again = check && check->origin == ORIGIN_GETATTR && check->start == call->file->fetched &&
                 had_last_call(call, check);

    return again && age != NOT_FRESH ? GREATER(age, MOMENT) : age;
}

static void check_by_model(const Call *call, const FileAttributes *attributes)
{
    File *file = call->file;
    Micros sent = call->transaction->sent, age = telling_age(call);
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
