/* Directories: as the company of their files, and as what is read and written in its own right. */
#include "nfstrace/infer/cache.h"
#include "nfstrace/infer/rules.h"
#include "nfstrace/infer/runs.h"
#include "nfstrace/infer/sessions.h"
#include "nfstrace/infer/tables.h"

static File *entry_named(const Call *call, Slice handle)
{
    File *file = file_named(call->inference, call->user->mount, handle);

    file->stateful = call->file->stateful;
    if (file->mount->followed && file->fetched == LONG_AGO && file->used == LONG_AGO)
        file->followed = true;
    return file;
}

File *directory_entry(const Call *call)
{
    File *file;

    call->file->type = FILE_DIRECTORY;
    if (!call->transaction->result.length)
        return NULL;
    file = entry_named(call, call->transaction->result);
    file->parent = call->file->serial;
    return file;
}

/* ls stats a directory and then opens it. Two checks in a row show that the stat had to ask. */
static void learn_lifetime(const Call *call, bool again)
{
    User *user = call->user;
    Trust *trust = &user->mount->in_directories;

    if (user->mount->in_files.limit == TIME_MAX) {
        user->directory_age = NOT_FRESH;
        return;
    }
    if (user->directory_age != NOT_FRESH && again && call->file->answered == user->called)
        trust_shake(trust, user->directory_age);
    else if (user->directory_age != NOT_FRESH)
        trust_restore(trust, user->directory_age);
    user->directory_age = again ? NOT_FRESH : cache_fresh_age(call->file, call->transaction->sent);
}

/* A path through a directory renews its attributes only once they expire; opendir always does. */
void on_directory_check(const Call *call, const FileAttributes *attributes)
{
    File *directory = call->file;
    bool again = call->transaction->sent - directory->fetched < MOMENT;
    bool opened = again || cache_fresh(directory, call->transaction->sent), hit;

    learn_lifetime(call, again);
    cache_refresh(call, directory, attributes);
    if (opened)
        run_judge(call->inference, call->user);
    else
        run_pass_directory(call);
    listing_begin(call, directory, opened);
    if (!call->inference->settings.directories)
        return;
    hit = (opened || call->inference->settings.paper_rules) && cache_has_data(call, directory);
    sessions_supersede(call, directory, NULL);
    session_begin(call, directory, ORIGIN_GETATTR, hit ? VERDICT_OPEN : VERDICT_ASIDE);
}

/* READDIRPLUS renews the attributes of every entry, so a listing has nothing left to ask. */
static void learn_entries(const Call *call)
{
    Slice rest = call->transaction->reply.text;
    DirectoryEntry entry;

    while (directory_next(&rest, &entry)) {
        FileAttributes attributes;
        File *file;

        if (!entry.handle.length || slice_is(entry.name, ".") || slice_is(entry.name, ".."))
            continue;
        attributes = attributes_of_entry(&entry);
        file = entry_named(call, entry.handle);
        file->parent = call->file->serial;
        cache_refresh(call, file, &attributes);
    }
}

static void count_entries(const Call *call)
{
    Session *session = session_of(call->file->sessions, call->user);
    uint64_t cookie = UNKNOWN_NUMBER, entries = 1;
    Flow *flow;

    list_number(&call->transaction->arguments, "cookie", &cookie);
    list_number(&call->transaction->reply, "entries", &entries);
    if (!session || (cookie == 0 && session_did_io(session)) ||
        (!session->flows[DIRECTION_READ].used && call->sent - session->end > PAUSE) ||
        (cookie == UNKNOWN_NUMBER && call->sent - session->end > PAUSE)) {
        sessions_supersede(call, call->file, NULL);
        session = session_begin(call, call->file, ORIGIN_TRANSFER, VERDICT_OPEN);
    }
    session_confirm(call, session);
    flow = &session->flows[DIRECTION_READ];
    if (!flow->used)
        entries = GREATER(entries, 1); /* 0 would claim a cache hit */
    flow->used = true;
    flow->bytes += LESSER(entries, UINT32_MAX);
    if (call->inference->settings.each_io && entries)
        report_call(call, call->file, DIRECTION_READ, LESSER(entries, UINT32_MAX));
}

void on_readdir(const Call *call)
{
    FileAttributes attributes = attributes_of_subject(call->transaction);

    attributes.type = FILE_DIRECTORY;
    cache_refresh(call, call->file, &attributes);
    cache_add_data(call, call->file, range_at(0, 1));
    if (!call->file->stateful) {
        listing_begin(call, call->file, true);
        learn_entries(call);
    }
    if (call->inference->settings.directories)
        count_entries(call);
}

static void change_directory(const Call *call, File *directory, FileAttributes attributes)
{
    cache_refresh_own(call, directory, &attributes);
    directory->data = (Ranges){0};
    if (call->inference->settings.directories)
        report_call(call, directory, DIRECTION_WRITE, 0);
}

void on_directory_change(const Call *call)
{
    const Transaction *transaction = call->transaction;
    bool links = transaction->command == COMMAND_LINK;
    File *other;

    if (transaction->command == COMMAND_MKDIR)
        directory_entry(call);
    if (!links)
        change_directory(call, call->file, attributes_of_directory(transaction));
    if (!transaction->to_handle.length || slice_equal(transaction->to_handle, transaction->handle))
        return;
    other = entry_named(call, transaction->to_handle);
    change_directory(call, other,
                     links ? attributes_of_directory(transaction)
                           : attributes_of_new_directory(transaction));
}

/* The check that was the user's last call, unless fresh attributes proved it an open. */
static Session *check_just_made(const Call *call)
{
    QueueLink *link = call->user->run.newest;
    Session *last = link ? CONTAINER_OF(link, Session, by_run) : NULL;

    if (!last || !had_last_call(call, last) || call->sent - last->end > MOMENT)
        return NULL;
    return last->fresh_age == NOT_FRESH && !session_did_io(last) ? last : NULL;
}

/* rm looks at a file and asks whether it may be written, which is much like an open. */
void on_remove(const Call *call)
{
    Session *check = check_just_made(call);

    if (check && check->file->parent == call->file->serial)
        check->verdict = VERDICT_ASIDE;
    on_directory_change(call);
}

/* So does Linux before it makes a hard link. */
void on_link(const Call *call)
{
    Session *check = check_just_made(call);

    if (check && check->file == call->file)
        check->verdict = VERDICT_ASIDE;
    on_directory_change(call);
}

/* A client that has shown nothing of this server before starts with empty caches. */
void on_mount(Inference *inference, const Transaction *transaction)
{
    if (transaction->status == STATUS_OK &&
        !mount_known(inference, transaction->server, transaction->host))
        user_named(inference, transaction->server, transaction->host, transaction->client)
            ->mount->followed = true;
}
