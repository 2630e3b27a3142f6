#include "nfstrace/infer/fields.h"

/* Far enough inside the type that differences and doubling cannot overflow. */
#define SAVED_TIME_MAX (4 * TIME_MAX)

static uint64_t number(const Pass *pass, uint64_t value, uint64_t most)
{
    if (pass->loading)
        return archive_get_number(pass->archive, most);
    archive_put_number(pass->archive, value);
    return value;
}

static void pass_number(const Pass *pass, uint64_t *value)
{
    *value = number(pass, *value, UINT64_MAX);
}

static void pass_flag(const Pass *pass, bool *flag)
{
    *flag = number(pass, *flag, 1);
}

void pass_time(const Pass *pass, Micros *time)
{
    if (!pass->loading) {
        archive_put_time(pass->archive, *time);
        return;
    }
    *time = archive_get_time(pass->archive);
    if (*time < -SAVED_TIME_MAX || *time > SAVED_TIME_MAX) {
        *time = 0;
        archive_reject(pass->archive);
    }
}

static void pass_ranges(const Pass *pass, Range *ranges, size_t count)
{
    for (size_t at = 0; at < count; at++) {
        pass_number(pass, &ranges[at].start);
        pass_number(pass, &ranges[at].end);
    }
}

static void pass_trust(const Pass *pass, Trust *trust)
{
    for (size_t at = 0; at < AGE_CLASSES; at++)
        trust->suspicion[at] = (uint8_t)number(pass, trust->suspicion[at], UINT8_MAX);
    pass_time(pass, &trust->limit);
}

void pass_mount(const Pass *pass, Mount *mount)
{
    pass_flag(pass, &mount->asks_access);
    pass_flag(pass, &mount->has_opens);
    pass_flag(pass, &mount->followed);
    pass_trust(pass, &mount->in_files);
    pass_trust(pass, &mount->in_directories);
}

void pass_user(const Pass *pass, User *user)
{
    pass_number(pass, &user->serial);
    pass_time(pass, &user->called);
    for (size_t at = 0; at < LISTINGS_MAX; at++) {
        pass_number(pass, &user->listings[at].directory);
        pass_flag(pass, &user->listings[at].certain);
    }
    pass_time(pass, &user->listed);
    pass_time(pass, &user->directory_age);
    pass_flag(pass, &user->walked);
    user->habit = (uint8_t)number(pass, user->habit, UINT8_MAX);
    pass_number(pass, &user->postponed.file);
    user->postponed.command = (Command)number(pass, user->postponed.command, UINT8_MAX);
    pass_time(pass, &user->postponed.sent);
}

void pass_file(const Pass *pass, File *file)
{
    pass_number(pass, &file->serial);
    pass_number(pass, &file->parent);
    pass_number(pass, &file->listed_in);
    pass_number(pass, &file->size);
    pass_number(pass, &file->stamp);
    pass_time(pass, &file->fetched);
    pass_time(pass, &file->answered);
    pass_time(pass, &file->lifetime);
    pass_ranges(pass, file->data.parts, RANGES_MAX);
    pass_time(pass, &file->used);
    for (size_t at = 0; at < RIGHTS_MAX; at++)
        file->rights[at] = (uint32_t)number(pass, file->rights[at], UINT32_MAX);
    file->type = (FileType)number(pass, file->type, FILE_SPECIAL);
    pass_flag(pass, &file->rights_overflowed);
    pass_flag(pass, &file->refuses);
    pass_flag(pass, &file->unsettled);
    pass_flag(pass, &file->followed);
    pass_flag(pass, &file->stateful);
    pass_flag(pass, &file->delegated);
}

void pass_session(const Pass *pass, Session *session)
{
    pass_time(pass, &session->start);
    pass_time(pass, &session->end);
    pass_time(pass, &session->touched);
    pass_number(pass, &session->size);
    session->origin = (Origin)number(pass, session->origin, ORIGINS - 1);
    session->verdict = (Verdict)number(pass, session->verdict, VERDICTS - 1);
    session->place = (Place)number(pass, session->place, PLACES - 1);
    pass_flag(pass, &session->alone);
    pass_flag(pass, &session->failed);
    pass_flag(pass, &session->tests_age);
    pass_time(pass, &session->fresh_age);
    session->share = (unsigned)number(pass, session->share, SHARE_BOTH);
    for (char *at = session->stateid.text; at < session->stateid.text + STATEID_TEXT; at++)
        *at = (char)number(pass, (unsigned char)*at, UINT8_MAX);
    for (Flow *flow = session->flows; flow < session->flows + COUNT_OF(session->flows); flow++) {
        pass_flag(pass, &flow->used);
        flow->bytes = number(pass, flow->bytes, UNKNOWN_NUMBER - 1);
        pass_ranges(pass, &flow->span, 1);
        pass_ranges(pass, flow->recent, RECENT_MAX);
    }
}

void pass_data_file(const Pass *pass, DataFile *data)
{
    pass_flag(pass, &data->is_packed);
    pass_flag(pass, &data->hides_user);
    pass_flag(pass, &data->is_later_mirror);
}
