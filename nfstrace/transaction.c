#include "nfstrace/transaction.h"

/* The positional arguments of a command. */
typedef enum {
    TAKES_HANDLE,      /* or nothing at all */
    TAKES_RANGE,       /* handle, offset, count */
    TAKES_NAME,        /* directory, name */
    TAKES_TWO_NAMES,   /* directory, name, directory, name */
    TAKES_NEW_NAME,    /* handle, directory, name */
    TAKES_TWO_HANDLES, /* handle, handle */
    TAKES_PATH,
} Shape;

typedef struct {
    const char *name;
    Command command;
    Shape shape;
} Syntax;

static const Syntax syntaxes[] = {
    {"getattr", COMMAND_GETATTR, TAKES_HANDLE},
    {"access", COMMAND_ACCESS, TAKES_HANDLE},
    {"lookup", COMMAND_LOOKUP, TAKES_NAME},
    {"read", COMMAND_READ, TAKES_RANGE},
    {"write", COMMAND_WRITE, TAKES_RANGE},
    {"open", COMMAND_OPEN, TAKES_NAME},
    {"close", COMMAND_CLOSE, TAKES_HANDLE},
    {"setattr", COMMAND_SETATTR, TAKES_HANDLE},
    {"create", COMMAND_CREATE, TAKES_NAME},
    {"remove", COMMAND_REMOVE, TAKES_NAME},
    {"commit", COMMAND_COMMIT, TAKES_HANDLE},
    {"delegreturn", COMMAND_DELEGRETURN, TAKES_HANDLE},
    {"readdir", COMMAND_READDIR, TAKES_HANDLE},
    {"readdirplus", COMMAND_READDIR, TAKES_HANDLE},
    {"read_plus", COMMAND_READ, TAKES_RANGE},
    {"readlink", COMMAND_READLINK, TAKES_HANDLE},
    {"rename", COMMAND_RENAME, TAKES_TWO_NAMES},
    {"link", COMMAND_LINK, TAKES_NEW_NAME},
    {"mkdir", COMMAND_MKDIR, TAKES_NAME},
    {"rmdir", COMMAND_RMDIR, TAKES_NAME},
    {"symlink", COMMAND_SYMLINK, TAKES_NAME},
    {"mknod", COMMAND_MKNOD, TAKES_NAME},
    {"lookupp", COMMAND_LOOKUPP, TAKES_HANDLE},
    {"open_confirm", COMMAND_OPEN_CONFIRM, TAKES_HANDLE},
    {"open_downgrade", COMMAND_OPEN_DOWNGRADE, TAKES_HANDLE},
    {"cb.recall", COMMAND_RECALL, TAKES_HANDLE},
    {"copy", COMMAND_COPY, TAKES_TWO_HANDLES},
    {"clone", COMMAND_CLONE, TAKES_TWO_HANDLES},
    {"allocate", COMMAND_ALLOCATE, TAKES_HANDLE},
    {"deallocate", COMMAND_DEALLOCATE, TAKES_HANDLE},
    {"putrootfh", COMMAND_PUTROOTFH, TAKES_HANDLE},
    {"mount.mnt", COMMAND_MOUNT, TAKES_PATH},
    {"nfsacl.getacl", COMMAND_GETACL, TAKES_HANDLE},
};

static const Syntax *syntax_of(Slice name)
{
    static const Syntax other = {"", COMMAND_OTHER, TAKES_HANDLE};

    for (size_t at = 0; at < COUNT_OF(syntaxes); at++)
        if (syntaxes[at].name[0] == name.bytes[0] && slice_is(name, syntaxes[at].name))
            return &syntaxes[at];
    return &other;
}

static inline Slice text_at(const List *list, size_t place)
{
    return place < list->count ? unquoted(list->parts[place]) : (Slice){0};
}

static inline Slice handle_at(const List *list, size_t place)
{
    Slice handle = text_at(list, place);

    if (!handle.bytes && place < list->count &&
        (slice_is(list->parts[place], "root") || slice_is(list->parts[place], "public")))
        return list->parts[place];
    return handle.length <= HANDLE_TEXT_MAX ? handle : (Slice){0};
}

static inline uint64_t number_at(const List *list, size_t place)
{
    uint64_t number = UNKNOWN_NUMBER;

    if (place < list->count)
        parse_number(list->parts[place], &number);
    return number;
}

static void take_arguments(Transaction *transaction, Shape shape)
{
    const List *list = &transaction->arguments;
    Slice none = {0}, version = list_value(list, "vers");

    transaction->handle = shape == TAKES_PATH ? none : handle_at(list, 0);
    transaction->name = transaction->to_handle = transaction->to_name = none;
    transaction->offset = transaction->count = UNKNOWN_NUMBER;
    transaction->version = 0;
    if (version.length && version.bytes[0] >= '1' && version.bytes[0] <= '9')
        transaction->version = (unsigned)(version.bytes[0] - '0');
    switch (shape) {
    case TAKES_HANDLE:
        break;
    case TAKES_RANGE:
        transaction->offset = number_at(list, 1);
        transaction->count = number_at(list, 2);
        break;
    case TAKES_NAME:
        transaction->name = text_at(list, 1);
        break;
    case TAKES_TWO_NAMES:
        transaction->name = text_at(list, 1);
        transaction->to_handle = handle_at(list, 2);
        transaction->to_name = text_at(list, 3);
        break;
    case TAKES_NEW_NAME:
    case TAKES_TWO_HANDLES:
        transaction->to_handle = handle_at(list, 1);
        transaction->to_name = text_at(list, 2);
        break;
    case TAKES_PATH:
        transaction->name = text_at(list, 0);
        break;
    }
}

static Status status_of(Slice name)
{
    if (slice_is(name, "ok"))
        return STATUS_OK;
    if (slice_is(name, "noreply"))
        return STATUS_NOREPLY;
    return slice_is(name, "?") ? STATUS_UNKNOWN : STATUS_ERROR;
}

static void take_reply(Transaction *transaction)
{
    const List *list = &transaction->reply;

    transaction->status_name = list->parts[0];
    transaction->status = status_of(list->parts[0]);
    transaction->result = (Slice){0};
    transaction->moved = UNKNOWN_NUMBER;
    if (transaction->status != STATUS_OK || transaction->command == COMMAND_OTHER ||
        transaction->command == COMMAND_READLINK)
        return;
    transaction->result = handle_at(list, 1);
    if (!transaction->result.length)
        transaction->moved = number_at(list, 1);
}

static bool take_times(Transaction *transaction, const Slice *fields)
{
    uint64_t duration = 0;

    if (!parse_time(fields[FIELD_TIME], &transaction->time) || transaction->time > TIME_MAX ||
        transaction->time < -TIME_MAX)
        return false;
    if (!parse_number(fields[FIELD_DURATION], &duration) && !slice_is(fields[FIELD_DURATION], "-"))
        return false;
    if (duration > TIME_MAX)
        return false;
    transaction->duration = (Micros)duration;
    transaction->sent = transaction->time - transaction->duration;
    return true;
}

static inline bool is_host(Slice text)
{
    return text.length > 0 && text.length <= HOST_TEXT_MAX;
}

static bool take_hosts(Transaction *transaction, const Slice *fields)
{
    transaction->server = fields[FIELD_SERVER];
    transaction->client = fields[FIELD_CLIENT];
    return split_last(transaction->client, '.', &transaction->host, &transaction->uid) &&
           is_host(transaction->server) && is_host(transaction->host) &&
           transaction->uid.length > 0 && transaction->client.length <= CLIENT_TEXT_MAX;
}

bool transaction_parse(Transaction *transaction, Slice line)
{
    Slice fields[RECORD_FIELDS];
    const Syntax *syntax;

    if (!record_split(line, fields) || !take_times(transaction, fields) ||
        !take_hosts(transaction, fields) || !fields[FIELD_COMMAND].length ||
        !fields[FIELD_REPLY].length)
        return false;
    syntax = syntax_of(fields[FIELD_COMMAND]);
    transaction->line = line;
    transaction->command = syntax->command;
    transaction->command_name = fields[FIELD_COMMAND];
    list_index(&transaction->arguments, fields[FIELD_ARGUMENTS]);
    list_index(&transaction->reply, fields[FIELD_REPLY]);
    take_arguments(transaction, syntax->shape);
    take_reply(transaction);
    return true;
}

static void take_entry_item(DirectoryEntry *entry, Item item)
{
    if (slice_is(item.key, "entry_fh") && item.value.length <= HANDLE_TEXT_MAX + 2)
        entry->handle = unquoted(item.value);
    else if (slice_is(item.key, "entry_type"))
        entry->type = item.value;
    else if (slice_is(item.key, "entry_size"))
        entry->size = item.value;
    else if (slice_is(item.key, "entry_mode"))
        entry->mode = item.value;
    else if (slice_is(item.key, "entry_mtime"))
        entry->mtime = item.value;
    else if (slice_is(item.key, "entry_ctime"))
        entry->ctime = item.value;
    else if (slice_is(item.key, "entry_change"))
        entry->change = item.value;
}

bool directory_next(Slice *rest, DirectoryEntry *entry)
{
    Item item;

    do {
        if (!list_next(rest, &item))
            return false;
    } while (!slice_is(item.key, "entry"));
    *entry = (DirectoryEntry){.name = unquoted(item.value)};
    for (Slice ahead = *rest; list_next(&ahead, &item) && !slice_is(item.key, "entry");) {
        take_entry_item(entry, item);
        *rest = ahead;
    }
    return true;
}
