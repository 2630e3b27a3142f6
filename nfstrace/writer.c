#include "nfstrace/writer.h"

#include <stdlib.h>

#include "common/format.h"
#include "common/record_json.h"

/* More than the bars, numbers, words, hosts and handles of any record take. */
enum { FIXED_PARTS_MAX = 2048 };

static const char *const directions[] = {[DIRECTION_READ] = "read", [DIRECTION_WRITE] = "write"};

static const char *const endings[] = {
    [ENDING_HELD] = "held",         [ENDING_REMOVED] = "removed", [ENDING_RENAMED] = "renamed",
    [ENDING_REPLACED] = "replaced", [ENDING_LOST] = "lost",       [ENDING_EVICTED] = "evicted",
};

/* Make room for the fixed parts and `more`, after the `used` bytes that stay. */
static char *reserve(RecordWriter *writer, size_t used, size_t more)
{
    if (used + more + FIXED_PARTS_MAX > writer->size) {
        writer->size = used + more + 2 * FIXED_PARTS_MAX;
        writer->text = reallocate(writer->text, writer->size);
    }
    return writer->text + used;
}

static size_t length_to(const RecordWriter *writer, const char *end)
{
    return (size_t)(end - writer->text);
}

static Slice end_text(const RecordWriter *writer, char *at)
{
    return (Slice){writer->text, length_to(writer, format_string(at, "\n"))};
}

static inline char *put_bar(char *at)
{
    return format_string(at, " | ");
}

static char *put_quoted(char *at, Slice text)
{
    if (!text.length)
        return format_string(at, "?");
    return format_string(format_slice(format_string(at, "\""), text), "\"");
}

static char *put_file_id(char *at, Slice server, Slice handle)
{
    return format_slice(format_string(format_slice(at, server), ":"), handle);
}

static Json *begin_json(RecordWriter *writer, Micros time)
{
    writer->line.length = 0;
    json_begin_object(&writer->line, NULL);
    json_time(&writer->line, "time", time);
    return &writer->line;
}

static Slice end_json(Json *json)
{
    json_end_line(json);
    return (Slice){json->bytes, json->length};
}

static void json_known_text(Json *json, const char *key, Slice escaped)
{
    if (escaped.length)
        json_escaped(json, key, escaped);
    else
        json_null(json, key);
}

static void json_known_number(Json *json, const char *key, uint64_t number)
{
    if (number != UNKNOWN_NUMBER)
        json_number(json, key, number);
    else
        json_null(json, key);
}

static Slice open_as_json(RecordWriter *writer, const Open *open, const Slice *path)
{
    Json *json = begin_json(writer, open->time);
    Slice host = open->client, uid_text = {0};
    uint64_t uid = UNKNOWN_NUMBER;

    split_last(open->client, '.', &host, &uid_text);
    parse_number(uid_text, &uid);
    json_signed(json, "command_time", open->duration);
    json_text(json, "direction", slice_of(directions[open->direction]));
    json_text(json, "server", open->server);
    json_text(json, "handle", open->handle);
    json_text(json, "client", host);
    json_known_number(json, "uid", uid);
    if (is_principal(uid_text))
        json_escaped(json, "principal", uid_text);
    json_known_number(json, "transferred", open->transferred);
    json_known_number(json, "size", open->size);
    if (path)
        json_known_text(json, "path", *path);
    return end_json(json);
}

static char *put_known_number(char *at, uint64_t number)
{
    return number == UNKNOWN_NUMBER ? format_string(at, "?") : format_number(at, number);
}

Slice write_open(RecordWriter *writer, const Open *open, const Slice *path)
{
    char *at;

    if (writer->json)
        return open_as_json(writer, open, path);
    at = reserve(writer, 0, path ? path->length : 0);
    at = put_bar(format_time(at, open->time));
    at = put_bar(format_signed(at, open->duration));
    at = put_bar(format_string(at, directions[open->direction]));
    at = put_bar(put_file_id(at, open->server, open->handle));
    at = put_bar(format_slice(at, open->client));
    at = put_bar(put_known_number(at, open->transferred));
    at = put_known_number(at, open->size);
    return end_text(writer, path ? put_quoted(put_bar(at), *path) : at);
}

static char *put_mode(char *at, uint32_t mode)
{
    return mode == UNKNOWN_MODE ? format_string(at, "?") : format_octal(at, mode);
}

static Slice mapping_as_json(RecordWriter *writer, const Mapping *mapping)
{
    Json *json = begin_json(writer, mapping->from);
    char mode[FORMAT_NUMBER_MAX + FORMAT_SLACK];
    size_t mode_length = (size_t)(put_mode(mode, mapping->mode) - mode);

    json_time(json, "until", mapping->until);
    json_text(json, "ending", slice_of(endings[mapping->ending]));
    json_text(json, "server", mapping->server);
    json_text(json, "handle", mapping->handle);
    json_known_text(json, "type", mapping->type);
    json_known_text(json, "mode", (Slice){mode, mapping->mode == UNKNOWN_MODE ? 0 : mode_length});
    json_bool(json, "root", mapping->is_root);
    json_known_text(json, "directory", mapping->directory);
    json_escaped(json, "name", mapping->name);
    json_escaped(json, "path", mapping->path);
    return end_json(json);
}

Slice write_mapping(RecordWriter *writer, const Mapping *mapping)
{
    Slice no_directory = slice_of(mapping->is_root ? "-" : "?");
    char *at;

    if (writer->json)
        return mapping_as_json(writer, mapping);
    at = reserve(writer, 0, mapping->name.length + mapping->path.length);
    at = put_bar(format_time(at, mapping->from));
    at = put_bar(format_time(at, mapping->until));
    at = put_bar(format_string(at, endings[mapping->ending]));
    at = put_bar(put_file_id(at, mapping->server, mapping->handle));
    at = put_bar(format_slice(at, mapping->type.length ? mapping->type : slice_of("?")));
    at = put_bar(put_mode(at, mapping->mode));
    at = put_bar(format_slice(at, mapping->directory.length ? mapping->directory : no_directory));
    at = put_bar(put_quoted(at, mapping->name));
    return end_text(writer, put_quoted(at, mapping->path));
}

static char *put_item(char *at, Slice item)
{
    return format_slice(at[-1] == '{' ? at : format_string(at, ", "), item);
}

static char *put_path(RecordWriter *writer, char *at, const char *key, Slice path)
{
    if (!path.length)
        return at;
    at = reserve(writer, length_to(writer, at), path.length);
    return put_quoted(put_item(at, slice_of(key)), path);
}

static Slice text_of(Item item)
{
    return (Slice){item.key.bytes, (size_t)(item.value.bytes + item.value.length - item.key.bytes)};
}

static bool ends_list(Slice key)
{
    return slice_is(key, "cut") || slice_is(key, "invalid") || slice_is(key, "sealed");
}

/* The paths go last, but for a mark that ends the list. Those of an earlier run stand. */
static char *put_arguments(RecordWriter *writer, char *at, const Transaction *transaction,
                           Names *names)
{
    const List *list = &transaction->arguments;
    Slice rest = list->text, mark = {0};
    Item item;

    for (bool is_first = true; list_next(&rest, &item); is_first = false) {
        at = reserve(writer, length_to(writer, at), text_of(item).length);
        if (!rest.length && ends_list(item.key))
            mark = text_of(item);
        else
            at = format_slice(is_first ? at : format_string(at, ", "), text_of(item));
    }
    if (!list_value(list, "path").bytes)
        at = put_path(writer, at, "path=", names_path(names, transaction));
    if (!list_value(list, "to_path").bytes)
        at = put_path(writer, at, "to_path=", names_to_path(names, transaction));
    at = reserve(writer, length_to(writer, at), mark.length + transaction->reply.text.length);
    return mark.length ? put_item(at, mark) : at;
}

Slice write_annotated(RecordWriter *writer, const Transaction *transaction, Names *names)
{
    char *at = reserve(writer, 0, transaction->line.length);
    Slice fields[RECORD_FIELDS], line;

    record_split(transaction->line, fields);
    for (size_t field = 0; field < FIELD_ARGUMENTS; field++)
        at = put_bar(format_slice(at, fields[field]));
    at = put_arguments(writer, format_string(at, "{"), transaction, names);
    line = end_text(writer, format_slice(put_bar(format_string(at, "}")), fields[FIELD_REPLY]));
    if (!writer->json)
        return line;
    record_split((Slice){line.bytes, line.length - 1}, fields);
    writer->line.length = 0;
    record_to_json(&writer->line, fields);
    return (Slice){writer->line.bytes, writer->line.length};
}

void record_writer_free(RecordWriter *writer)
{
    json_free(&writer->line);
    free(writer->text);
}
