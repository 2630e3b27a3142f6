#include "nfstrace/infer/cache.h"

/* A client starts a lifetime a little before its call is on the wire, and counts in ticks. */
#define CLOCK_DOUBT (50 * MILLISECOND)

/* Two early expiries this close together are no accident, and are believed for this long. */
#define WITNESS_TIME (600 * SECOND)
#define BELIEF_TIME (3600 * SECOND)

void cache_empty(File *file)
{
    file->data = (Ranges){0};
    file->followed = true;
    cache_revoke(file);
}

/* The lifetime doubles whenever attributes that have run out prove unchanged. */
static Micros next_lifetime(const Call *call, const File *file, bool changed)
{
    const InferSettings *settings = &call->inference->settings;
    Lifetimes bounds = file->type == FILE_DIRECTORY ? settings->of_directories : settings->of_files;
    Micros lifetime = file->lifetime;

    if (changed)
        lifetime = 0;
    else if (file->fetched != LONG_AGO && call->transaction->sent - file->fetched >= lifetime)
        lifetime *= 2;
    return LESSER(GREATER(lifetime, bounds.least), bounds.most);
}

static void take_attributes(const Call *call, File *file, const FileAttributes *attributes,
                            bool changed)
{
    if (attributes->type != FILE_UNKNOWN)
        file->type = attributes->type;
    if (attributes->size != UNKNOWN_NUMBER)
        file->size = attributes->size;
    if (attributes->stamp)
        file->stamp = attributes->stamp;
    if (attributes->present) {
        file->lifetime = next_lifetime(call, file, changed);
        file->fetched = call->transaction->sent;
    }
}

bool cache_refresh(const Call *call, File *file, const FileAttributes *attributes)
{
    bool changed = attributes->stamp && file->stamp && attributes->stamp != file->stamp;

    /* An answer that a later call's has overtaken says nothing new. */
    if (changed && call->transaction->sent < file->fetched && attributes->stamp < file->stamp &&
        call->transaction->time >= file->fetched)
        return false;
    if (changed)
        cache_empty(file);
    take_attributes(call, file, attributes, changed);
    return changed;
}

void cache_refresh_own(const Call *call, File *file, const FileAttributes *attributes)
{
    take_attributes(call, file, attributes, false);
    if (!attributes->stamp)
        file->stamp = 0;
    if (!attributes->present)
        file->fetched = LONG_AGO;
}

bool cache_nominally_fresh(const File *file, Micros time)
{
    Micros age = time - file->fetched;

    return age > -PAUSE && GREATER(age, 0) + CLOCK_DOUBT < file->lifetime;
}

bool cache_fresh(const File *file, Micros time)
{
    const EarlyExpiry *early = &file->mount->early;

    if (time < early->until && GREATER(time - file->fetched, 0) + CLOCK_DOUBT >= early->limit)
        return false;
    return cache_nominally_fresh(file, time);
}

void cache_expired_early(Inference *inference, Mount *mount, Micros age)
{
    EarlyExpiry *early = &mount->early;
    Micros now = inference->now;

    inference->counters[COUNTER_EARLY_EXPIRIES]++;
    if (now < early->until && age >= early->limit) {
        if (age < 2 * early->limit + PAUSE)
            early->until = now + BELIEF_TIME;
    } else if (now - early->witness_at > WITNESS_TIME) {
        early->witness_age = age;
        early->witness_at = now;
    } else {
        early->limit = GREATER(age, early->witness_age);
        early->until = now + BELIEF_TIME;
        early->witness_at = LONG_AGO;
    }
}

/* Half a serial tells a file's few users apart, and is never the 0 of a free place. */
static inline uint32_t right_of(const User *user)
{
    return (uint32_t)user->serial | 1U << 31;
}

void cache_grant(File *file, const User *user)
{
    for (uint32_t *right = file->rights; right < file->rights + RIGHTS_MAX; right++)
        if (*right == 0 || *right == right_of(user)) {
            *right = right_of(user);
            return;
        }
    file->rights_overflowed = true;
}

void cache_revoke(File *file)
{
    memset(file->rights, 0, sizeof file->rights);
    file->rights_overflowed = false;
}

bool cache_has_rights(const File *file, const User *user)
{
    for (size_t at = 0; at < RIGHTS_MAX; at++)
        if (file->rights[at] == right_of(user))
            return true;
    return file->rights_overflowed || !file->mount->asks_access;
}

void cache_add_data(const Call *call, File *file, Range range)
{
    ranges_add(&file->data, range);
    file->used = call->transaction->time;
}

bool cache_has_data(const Call *call, const File *file)
{
    return (file->size == 0 || !ranges_empty(&file->data)) &&
           call->sent - file->used <= call->inference->settings.cache_window;
}
