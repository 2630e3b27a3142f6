/* The names in a state file: each link with both its files, least recently used first. */
#include "nfstrace/names/graph.h"

static void save_link(const Link *link, Archive *archive)
{
    archive_put_bytes(archive, file_server(link->file));
    archive_put_bytes(archive, file_handle(link->directory));
    archive_put_bytes(archive, file_handle(link->file));
    archive_put_number(archive, link->serial);
    archive_put_time(archive, link->from);
    archive_put_time(archive, link->until);
    archive_put_time(archive, link->used);
    archive_put_number(archive, link->mode);
    archive_put_flag(archive, link->ended);
    archive_put_flag(archive, link->made);
    archive_put_bytes(archive, slice_of(link->type));
    archive_put_bytes(archive, link_name(link));
}

void names_save(const Names *names, Archive *archive)
{
    archive_put_number(archive, names->serial);
    archive_put_time(archive, names->walk.time);
    archive_put_number(archive, names->walk.part);
    archive_put_bytes(archive, (Slice){names->walk.current.text, names->walk.current.length});
    archive_put_bytes(archive, (Slice){names->walk.saved.text, names->walk.saved.length});
    archive_put_number(archive, names->count);
    for (QueueLink *at = names->by_use.oldest; at; at = at->newer)
        save_link(CONTAINER_OF(at, Link, by_use), archive);
}

static size_t load_text(Archive *archive, char *text, size_t most)
{
    Slice bytes = archive_get_bytes(archive, most);

    if (bytes.length)
        memcpy(text, bytes.bytes, bytes.length);
    return bytes.length;
}

static Micros load_time(Archive *archive)
{
    Micros time = archive_get_time(archive);

    if (time < -2 * TIME_MAX || time > TIME_MAX)
        archive_reject(archive);
    return time;
}

static File *load_file(Names *names, Archive *archive, Slice server)
{
    Slice handle = archive_get_bytes(archive, HANDLE_TEXT_MAX);

    return handle.length ? file_pin(names, server, handle) : NULL;
}

static void load_link(Names *names, Archive *archive)
{
    char host[HOST_TEXT_MAX];
    Slice server = {host, load_text(archive, host, sizeof host)}, name;
    File *directory = load_file(names, archive, server);
    File *file = load_file(names, archive, server);
    Link model = {.serial = archive_get_number(archive, names->serial)};

    model.from = load_time(archive);
    model.until = load_time(archive);
    model.used = load_time(archive);
    model.mode = (uint32_t)archive_get_number(archive, UINT32_MAX);
    model.ended = archive_get_flag(archive);
    model.made = archive_get_flag(archive);
    load_text(archive, model.type, TYPE_TEXT_MAX);
    name = archive_get_bytes(archive, NAME_TEXT_MAX);
    if (archive_ok(archive) && directory && file && name.length &&
        (model.ended || !link_find(names, directory, name)))
        link_insert(names, directory, name, file, &model);
    else
        archive_reject(archive);
    if (directory)
        file_unpin(names, directory);
    if (file)
        file_unpin(names, file);
}

/* If the cap has been lowered, the next transaction trims the excess, and the map shows it. */
void names_load(Names *names, Archive *archive)
{
    Walk *walk = &names->walk;

    names->serial = archive_get_number(archive, UINT64_MAX);
    walk->time = load_time(archive);
    walk->part = archive_get_number(archive, UINT64_MAX);
    walk->current.length = load_text(archive, walk->current.text, HANDLE_TEXT_MAX);
    walk->saved.length = load_text(archive, walk->saved.text, HANDLE_TEXT_MAX);
    for (uint64_t left = archive_get_number(archive, UINT64_MAX); left && archive_ok(archive);
         left--)
        load_link(names, archive);
}
