#include "nfstrace/infer/checks.h"

#include "nfstrace/infer/cache.h"
#include "nfstrace/infer/runs.h"
#include "nfstrace/infer/sessions.h"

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

Session *open_in_progress(const Call *call, File *file)
{
    Session *session = session_of(file->sessions, call->user);

    while (session && session->waiting == WAITING_CHECK)
        session = session_of(session->older, call->user);
    return session;
}

Session *begin_check(const Call *call, File *file, Origin origin, Verdict verdict, Place place)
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

void learn_from_hit(const Call *call, File *file)
{
    file->used = call->transaction->time;
    if (file->followed)
        return;
    cache_grant(file, call->user);
    if (ranges_empty(&file->data))
        cache_add_data(call, file, range_at(0, 1));
}
