#include "nfstrace/infer/owners.h"

#include "nfstrace/infer/cache.h"
#include "nfstrace/infer/sessions.h"

/* Not none, nor the all-zeros or all-ones of I/O outside any open (RFC 8881, 8.2.3). */
static bool names_state(const Stateid *stateid)
{
    const char *text = stateid->text;

    return text[0] &&
           !((text[0] == '0' || text[0] == 'f') && memcmp(text, text + 1, STATEID_TEXT - 1) == 0);
}

/*
 * Opens by one owner share a stateid, and locks and delegations have their own. So the best match
 * has the stateid, the right mode and the user, and the worst has just the last two.
 */
static Session *stateful_owner(const Call *call, const Transfer *transfer)
{
    Session *best = NULL;
    int best_rank = 2;

    for (Session *session = transfer->file->sessions; session; session = session->older) {
        bool same_state =
            transfer->stateid.text[0] && stateid_equal(&session->stateid, &transfer->stateid);
        bool permitted = !session->share || session->share & 1U << transfer->direction;
        int rank = 4 * same_state + 2 * permitted + (session->user == call->user);

        if (rank > best_rank) {
            best = session;
            best_rank = rank;
        }
    }
    return best;
}

/*
 * Whether a doubtful check was no open, so that the transfer belongs to the open before it. A
 * listing may pass by, and an open that lasts has to renew the attributes before it can go on.
 */
static bool carries_on(const Session *check, const Session *open, const Transfer *transfer)
{
    const Flow *flow = &open->flows[transfer->direction];
    const File *file = transfer->file;
    bool lacked_access = file->followed && !cache_has_rights(file, check->user);

    if (check->verdict == VERDICT_OPEN)
        return false;
    if (!flow->span.end)
        return lacked_access;
    if (transfer->range.start == 0)
        return false;
    if (transfer->direction == DIRECTION_WRITE)
        return lacked_access || check->place == LISTED;
    return !ranges_cover(&file->data, transfer->range);
}

/* An open may wait long for its first transfer, but not one that looked like something else. */
static bool may_have_opened(const Call *call, const Session *check)
{
    bool recent = call->sent - check->end <= PAUSE;

    if (check->verdict >= VERDICT_LIKELY)
        return true;
    if (check->origin == ORIGIN_LOOKUP)
        return recent && check->file->mount->asks_access &&
               cache_has_rights(check->file, check->user);
    return recent || check->place != LISTED;
}

static Session *own_session(const Call *call, const Transfer *transfer)
{
    Session *newest = session_of(transfer->file->sessions, call->user), *open;

    if (!newest || newest->waiting != WAITING_CHECK)
        return newest;
    open = session_of(newest->older, call->user);
    if (open && carries_on(newest, open, transfer)) {
        newest->verdict = VERDICT_ASIDE;
        return open;
    }
    return may_have_opened(call, newest) ? newest : open;
}

/* Dirty pages may be written back under any credential: take a writer, or else an idle open. */
static Session *writer_of(const File *file)
{
    Session *idle = NULL;

    for (Session *session = file->sessions; session; session = session->older) {
        if (session->flows[DIRECTION_WRITE].used)
            return idle ? idle : session;
        if (!idle && session->verdict >= VERDICT_LIKELY && !session_did_io(session))
            idle = session;
    }
    return idle;
}

Session *owner_find(const Call *call, const Transfer *transfer)
{
    Session *session;

    if (transfer->file->stateful)
        return stateful_owner(call, transfer);
    session = own_session(call, transfer);
    if (!session && transfer->direction == DIRECTION_WRITE && transfer->range.end &&
        !call->inference->settings.paper_rules)
        return writer_of(transfer->file);
    return session;
}

/* The first block again, straight away, of a file that has more: its answer was lost. */
static bool repeats_first_block(const Flow *flow, const Transfer *transfer, Micros gap)
{
    return gap <= PAUSE && flow->span.end == transfer->range.end &&
           transfer->range.end < transfer->file->size;
}

/* After a pause, a second pass over a file may begin with the second block, which overtook. */
static bool overtook_first_block(const Flow *flow, Range range)
{
    return flow->span.start == 0 && range.end == 2 * range.start && range.end <= flow->span.end;
}

/*
 * The paper's rule is that going back to the start means a new open. But requests overtake each
 * other and are sent twice, and a writer whose open was seen may well go back to fix a header.
 */
static bool starts_again(const Call *call, const Session *session, const Transfer *transfer)
{
    const Flow *flow = &session->flows[transfer->direction];
    Range range = transfer->range;
    Micros gap = call->transaction->sent - session->end;
    bool announced = session->origin != ORIGIN_TRANSFER;

    if (session->waiting == WAITING_CLOSE || !flow->span.end || !range.end || transfer->unplaced)
        return false;
    if (call->inference->settings.paper_rules)
        return range.start == 0;
    if (gap < 0)
        return false;
    if (announced && transfer->direction == DIRECTION_WRITE && call->transaction->version)
        return false;
    if (range.start == 0 && flow->span.start == 0)
        return !repeats_first_block(flow, transfer, gap);
    if (announced || gap <= PAUSE)
        return false;
    return range.start == 0 || overtook_first_block(flow, range);
}

static Session *begin_unannounced(const Call *call, const Transfer *transfer)
{
    Session *session;

    sessions_supersede(call, transfer->file, NULL);
    session = session_begin(call, transfer->file, ORIGIN_TRANSFER, VERDICT_OPEN);
    if (names_state(&transfer->stateid) && !transfer->file->delegated) {
        session->stateid = transfer->stateid;
        session_wait(call->inference, session, WAITING_CLOSE);
        call->inference->counters[COUNTER_ALREADY_OPEN]++;
    }
    return session;
}

Session *owner_of(const Call *call, const Transfer *transfer)
{
    Session *session = owner_find(call, transfer);

    if (!session || starts_again(call, session, transfer)) {
        session = begin_unannounced(call, transfer);
    } else if (session->waiting == WAITING_CHECK) {
        cache_grant(transfer->file, session->user); /* the open needed no ACCESS */
        session_confirm(call, session);
        sessions_supersede(call, transfer->file, session);
    }
    session_confirm(call, session);
    return session;
}
