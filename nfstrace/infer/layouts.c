#include "nfstrace/infer/layouts.h"

#include "nfstrace/infer/data_files.h"
#include "nfstrace/infer/tables.h"

/* A reply holds one layout or several, each of which starts with its type. */
static bool next_in_layout(Slice *rest, Item *item)
{
    Slice after = *rest;

    if (!list_next(&after, item) || slice_is(item->key, "layout_type"))
        return false;
    *rest = after;
    return true;
}

static size_t count_handles(Slice rest)
{
    size_t count = 0;

    for (Item item; next_in_layout(&rest, &item);)
        count += slice_is(item.key, "ds_fh");
    return count;
}

static void learn_layout(const Call *call, Slice type, Slice rest)
{
    const Transaction *layout = call->transaction;
    DataFile data = {.host = layout->host,
                     .handle = layout->handle,
                     .server = layout->server,
                     .file = layout->handle,
                     .client = layout->client,
                     .hides_user = slice_is(type, "flexfiles")};
    size_t handles = count_handles(rest), mirrors = 0;
    Slice in_first_mirror = {0};

    if (handles == 0 && slice_is(type, "files"))
        data_file_add(call->inference, &data); /* the data servers take the file's own handle */
    for (Item item; next_in_layout(&rest, &item);) {
        if (slice_is(item.key, "layout_flags"))
            data.is_packed = handles > 1 && slice_starts_with(item.value, slice_of("dense"));
        else if (slice_is(item.key, "data_servers"))
            data.is_later_mirror = ++mirrors > 1;
        data.handle = slice_is(item.key, "ds_fh") ? unquoted(item.value) : (Slice){0};
        if (data.handle.length == 0 || data.handle.length > HANDLE_TEXT_MAX)
            continue;
        if (!in_first_mirror.length)
            in_first_mirror = data.handle;
        if (!data.is_later_mirror || !slice_equal(data.handle, in_first_mirror))
            data_file_add(call->inference, &data);
    }
}

void on_layoutget(const Call *call)
{
    Slice rest = call->transaction->reply.text;

    call->inference->layouts_granted++;
    for (Item item; list_next(&rest, &item);)
        if (slice_is(item.key, "layout_type"))
            learn_layout(call, item.value, rest);
}

static const Session *sessions_on(const Inference *inference, Slice server, Slice host,
                                  Slice handle)
{
    const Mount *mount = mount_known(inference, server, host);
    const File *file = mount ? file_known(inference, mount, handle) : NULL;

    return file ? file->sessions : NULL;
}

/* A host may also mount a data server, or another that happens to use the same handle. */
static bool was_opened_there(const Inference *inference, const Transaction *transaction)
{
    const Session *session =
        sessions_on(inference, transaction->server, transaction->host, transaction->handle);

    return session && session->origin != ORIGIN_TRANSFER;
}

/* All of a host's users share its layout, so it is most likely the last to open in that mode. */
static Slice likely_client(const Inference *inference, const DataFile *data, Command command)
{
    unsigned share = command == COMMAND_READ ? SHARE_READ : SHARE_WRITE;
    const Session *session = sessions_on(inference, data->server, data->host, data->file);

    while (session &&
           (session->verdict != VERDICT_OPEN || (session->share && !(session->share & share))))
        session = session->older;
    return session ? user_client(session->user) : data->client;
}

static void restate(const Inference *inference, const DataFile *data, Transaction *transaction)
{
    transaction->server = data->server;
    transaction->handle = data->file;
    transaction->version = 4;
    transaction->reply.count = 0; /* its attributes and its end are the data file's */
    if (data->is_packed)
        transaction->offset = UNKNOWN_NUMBER;
    if (data->hides_user) {
        transaction->client = likely_client(inference, data, transaction->command);
        transaction->arguments.count = 0;
    }
}

const Transaction *layouts_translate(Inference *inference, const Transaction *transaction,
                                     Transaction *stand_in)
{
    Command command = transaction->command;
    const DataFile *data = NULL;

    if (command == COMMAND_READ || command == COMMAND_WRITE || command == COMMAND_COMMIT)
        data = data_file_use(inference, transaction->host, transaction->handle);
    if (!data)
        return transaction;
    inference->saw_data_server = true;
    if (was_opened_there(inference, transaction))
        return transaction;
    if (data->is_later_mirror && command == COMMAND_WRITE)
        return NULL;
    *stand_in = *transaction;
    restate(inference, data, stand_in);
    return stand_in;
}
