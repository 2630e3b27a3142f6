#include "nfstrace/infer/runs.h"

#include "nfstrace/infer/cache.h"

/* So many doubtful checks in a row, with no open among them, are a program comparing times. */
enum { SWEEP_LENGTH = 3 };

enum { HABIT_ENOUGH = 2, HABIT_MAX = 8 };

/* LISTINGS_MAX if the user is not listing that directory. */
static size_t depth_of(const User *user, Serial directory)
{
    size_t depth = 0;

    while (depth < LISTINGS_MAX && (!directory || user->listings[depth].directory != directory))
        depth++;
    return depth;
}

/* Those listings are over that lie deeper than this one. */
static void return_to(User *user, size_t depth)
{
    for (size_t at = 0; at < LISTINGS_MAX; at++)
        user->listings[at] = at + depth < LISTINGS_MAX ? user->listings[at + depth] : (Listing){0};
}

void listing_begin(const Call *call, const File *directory, bool certain)
{
    User *user = call->user;
    size_t depth;

    if (call->sent - user->listed > PAUSE)
        return_to(user, LISTINGS_MAX);
    user->listed = call->transaction->time;
    depth = depth_of(user, directory->serial);
    if (depth == LISTINGS_MAX) {
        if ((depth = depth_of(user, directory->parent)))
            return_to(user, depth);
        memmove(user->listings + 1, user->listings, (LISTINGS_MAX - 1) * sizeof(Listing));
        user->listings[0] = (Listing){directory->serial, false};
    } else if (depth) {
        return_to(user, depth);
    }
    user->listings[0].certain |= certain;
}

/*
 * A file whose name was learnt before the trace began is taken to be in the newest, unless it
 * comes after a gap and has been seen in another.
 */
static const Listing *listing_of(const User *user, const File *file, Micros gap)
{
    Serial directory = file->parent || gap <= MOMENT ? file->parent : file->listed_in;
    size_t depth = directory ? depth_of(user, directory) : 0;

    return gap <= PAUSE && depth < LISTINGS_MAX ? &user->listings[depth] : NULL;
}

Place listing_place(const Call *call, File *file)
{
    User *user = call->user;
    Micros gap = call->sent - user->listed;
    const Listing *listing = listing_of(user, file, gap);

    if (!listing)
        return UNLISTED;
    /* A listing that passed over this file, because it was fresh, has ended since. */
    if (gap > MOMENT && cache_fresh(file, user->listed))
        return UNLISTED;
    user->listed = call->transaction->time;
    if (gap <= MOMENT)
        file->listed_in = listing->directory;
    return listing->certain ? LISTED : MAYBE_LISTED;
}

bool listing_goes_on(const Call *call, const File *file)
{
    User *user = call->user;

    if (!listing_of(user, file, call->sent - user->listed))
        return false;
    user->listed = call->transaction->time;
    return true;
}

void run_add(Inference *inference, Session *session)
{
    User *user = session->user;

    if (user->run_length == RUN_MAX)
        run_judge(inference, user);
    if (user->run_length++)
        queue_renew(&inference->runs, &user->by_run);
    else
        queue_append(&inference->runs, &user->by_run);
    queue_append(&user->run, &session->by_run);
    user->run_touched = inference->now;
    session->in_run = true;
}

typedef struct {
    size_t opens, stats, doubts;
} Tally;

static void count(Tally *tally, const Session *session)
{
    if (session->verdict == VERDICT_OPEN)
        tally->opens += !session->flows[DIRECTION_WRITE].used;
    else if (session->verdict == VERDICT_STAT)
        tally->stats++;
    else if (session->verdict != VERDICT_ASIDE)
        tally->doubts++;
}

/* As from grep -r or tar. One open is not enough: it may be the next command. */
static bool is_burst_of_opens(const Tally *tally)
{
    return tally->opens >= 2 && tally->opens > tally->stats;
}

static bool opened_in_listing(const Session *session, const Tally *tally, bool after_open)
{
    bool lone = tally->opens + tally->stats + tally->doubts == 1;

    /* A client that caches no names looks one up for every stat, so those need more company. */
    if (is_burst_of_opens(tally))
        return session->origin != ORIGIN_LOOKUP || tally->opens >= tally->stats + tally->doubts;
    /* A listing opens nothing, and a directory that was only passed through was not listed. */
    return session->verdict == VERDICT_LIKELY &&
           (after_open || (lone && session->place == MAYBE_LISTED));
}

static inline bool breaks_silence(const Session *session)
{
    return session->alone && session->place == UNLISTED && session->origin == ORIGIN_GETATTR;
}

/* What a client cached before the trace is unknown, so go by how the user's other files fared. */
static bool opened_by_habit(const Session *session)
{
    const User *user = session->user;
    const File *file = session->file;

    return user->habit >= HABIT_ENOUGH && breaks_silence(session) && !file->followed &&
           (ranges_empty(&file->data) || !cache_has_rights(file, user));
}

static bool opened_elsewhere(const Session *session, const Tally *tally)
{
    size_t others = tally->stats + tally->doubts;

    if (session->verdict == VERDICT_UNLIKELY)
        return (is_burst_of_opens(tally) && tally->opens >= others) ||
               (others == 1 && opened_by_habit(session));
    return others < SWEEP_LENGTH || tally->opens >= others;
}

static inline Session *member(QueueLink *link)
{
    return CONTAINER_OF(link, Session, by_run);
}

void run_pass_directory(const Call *call)
{
    QueueLink *last = call->user->run.newest;

    if (last && call->sent - call->user->called <= MOMENT && member(last)->place != LISTED &&
        (!last->older || member(last->older)->place == UNLISTED))
        member(last)->place = UNLISTED;
    else
        run_judge(call->inference, call->user);
}

static inline bool rests_on_freshness(const Session *session)
{
    return session->verdict == VERDICT_OPEN && session->waiting == WAITING_CHECK;
}

/* A stat that comes after a check of fresh attributes, or is one, shows a listing all the same. */
static bool listing_defies_lifetimes(const User *user)
{
    bool after_fresh = false;

    for (QueueLink *link = user->run.oldest; link; link = link->newer) {
        const Session *session = member(link);

        if (session->place == UNLISTED)
            continue;
        if (session->verdict == VERDICT_STAT && (after_fresh || session->tests_age))
            return true;
        after_fresh |= rests_on_freshness(session);
    }
    return false;
}

static void distrust_freshness(const User *user)
{
    for (QueueLink *link = user->run.oldest; link; link = link->newer) {
        Session *session = member(link);

        if (session->place != UNLISTED && rests_on_freshness(session))
            session->verdict = VERDICT_STAT;
    }
}

/* One odd event may upset many files at once, so a run is heard as one witness. */
static void learn_lifetimes(Inference *inference, const User *user)
{
    Micros youngest = TIME_MAX;

    for (QueueLink *link = user->run.oldest; link; link = link->newer) {
        const Session *session = member(link);

        if (!session->tests_age)
            continue;
        /* A stat straight after a reply comes of a race, not of an expiry. */
        if (session->verdict > VERDICT_ASIDE) {
            trust_restore(&user->mount->in_files, session->fresh_age);
        } else if (session->fresh_age >= MOMENT) {
            inference->counters[COUNTER_EARLY_EXPIRIES]++;
            youngest = LESSER(youngest, session->fresh_age);
        }
    }
    if (youngest < TIME_MAX)
        trust_shake(&user->mount->in_files, youngest);
}

/* A fresh check is left out: only an open makes one, however often the user stats. */
static void learn_habit(User *user)
{
    const Session *session = member(user->run.oldest);

    if (user->run_length > 1 || !breaks_silence(session) || session->fresh_age != NOT_FRESH)
        return;
    if (session->verdict == VERDICT_OPEN && user->habit < HABIT_MAX)
        user->habit++;
    else if (session->verdict == VERDICT_STAT)
        user->habit /= 2;
}

void run_judge(Inference *inference, User *user)
{
    Tally listed = {0}, unlisted = {0};
    bool after_open = false;

    if (!user->run_length)
        return;
    if (listing_defies_lifetimes(user))
        distrust_freshness(user);
    learn_lifetimes(inference, user);
    learn_habit(user);
    for (QueueLink *link = user->run.oldest; link; link = link->newer)
        count(member(link)->place == UNLISTED ? &unlisted : &listed, member(link));
    for (QueueLink *link = user->run.oldest; link; link = link->newer) {
        Session *session = member(link);

        if (session->verdict == VERDICT_LIKELY || session->verdict == VERDICT_UNLIKELY) {
            bool opened = session->place == UNLISTED
                              ? opened_elsewhere(session, &unlisted)
                              : opened_in_listing(session, &listed, after_open);

            session->verdict = opened ? VERDICT_PRESUMED : VERDICT_STAT;
            if (opened)
                session->file->used = GREATER(session->file->used, session->end);
        }
        after_open |= session->verdict == VERDICT_OPEN;
        session->in_run = false;
    }
    user->run = (Queue){0};
    user->run_length = 0;
    queue_remove(&inference->runs, &user->by_run);
}

void run_leave(Inference *inference, Session *session)
{
    User *user = session->user;

    if (session->verdict != VERDICT_ASIDE || session->origin != ORIGIN_LOOKUP ||
        user->run_length == 1) {
        run_judge(inference, user);
        return;
    }
    queue_remove(&user->run, &session->by_run);
    user->run_length--;
}

void runs_expire(Inference *inference)
{
    while (inference->runs.oldest) {
        User *user = CONTAINER_OF(inference->runs.oldest, User, by_run);

        if (inference->now - user->run_touched <= PAUSE)
            return;
        run_judge(inference, user);
    }
}
