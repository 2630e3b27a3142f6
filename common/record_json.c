#include "common/record_json.h"

#include "common/format.h"
#include "common/vocabulary.h"

/* More different keys than any list of rpcspy's has, and a longer key than any. */
enum { MEMBERS_MAX = 256, KEY_LENGTH_MAX = 80 };

/* An object being written. It knows its keys, since none may come twice. */
typedef struct {
    Json *json;
    Json *others; /* the items that have no name or type: nothing is lost, and no type varies */
    size_t count;
    Slice keys[MEMBERS_MAX];
} Object;

static void open_object(Object *object, const char *key, Json *json, Json *others)
{
    object->json = json;
    object->others = others;
    object->count = 0;
    json_begin_object(json, key);
}

static bool has_key(const Object *object, Slice key)
{
    for (size_t at = 0; at < object->count; at++)
        if (slice_equal(object->keys[at], key))
            return true;
    return false;
}

static bool claim_key(Object *object, Slice key)
{
    if (object->count == MEMBERS_MAX || has_key(object, key))
        return false;
    object->keys[object->count++] = key;
    return true;
}

static void put_words(Json *json, Slice words)
{
    Slice parts[2] = {[1] = words};

    json_begin_array(json, NULL);
    for (bool more = !slice_is(words, "none"); more; json_text(json, NULL, parts[0]))
        more = split_at(parts[1], '+', parts, COUNT_OF(parts)) > 1;
    json_end_array(json);
}

static void put_time(Json *json, const char *key, Slice text)
{
    Micros time;

    if (parse_time(text, &time))
        json_time(json, key, time);
    else
        json_null(json, key);
}

static void put_number(Json *json, const char *key, Slice text)
{
    if (value_has_form(text, FORM_NUMBER))
        json_raw(json, key, text);
    else
        json_null(json, key);
}

static void put_value(Json *json, Slice value, Form form)
{
    if (slice_is(value, "?"))
        json_null(json, NULL);
    else if (form == FORM_NUMBER)
        json_raw(json, NULL, value);
    else if (form == FORM_TIME)
        put_time(json, NULL, value);
    else if (form == FORM_FLAG)
        json_bool(json, NULL, slice_is(value, "1"));
    else if (form == FORM_WORDS)
        put_words(json, value);
    else
        json_escaped(json, NULL, unquoted(value).bytes ? unquoted(value) : value);
}

static bool fits(const Term *term, Slice value)
{
    return term && (value_has_form(value, term->form) || slice_is(value, "?"));
}

static void put_other(const Object *object, Item item)
{
    const char *start = item.key.length ? item.key.bytes : item.value.bytes;

    json_text(object->others, NULL,
              (Slice){start, (size_t)(item.value.bytes + item.value.length - start)});
}

static void put_single(Object *object, Slice name, Item item, const Term *term)
{
    char longer[KEY_LENGTH_MAX + sizeof "_now"];

    if (!fits(term, item.value) || name.length > KEY_LENGTH_MAX || !claim_key(object, name)) {
        put_other(object, item);
    } else if (term->form == FORM_TIME && slice_is(item.value, "now")) {
        /* A time is a number, so this gets a key of its own. */
        *format_string(format_slice(longer, name), "_now") = '\0';
        json_bool(object->json, longer, true);
    } else {
        json_key(object->json, name);
        put_value(object->json, item.value, term->form);
    }
}

/* Gather `item` and its repetitions in the rest of the list. */
static void put_repeated(Object *object, Slice name, Item item, Slice rest, const Term *term)
{
    Slice key = item.key;

    if (!claim_key(object, name)) {
        if (!has_key(object, name))
            put_other(object, item);
        return;
    }
    json_key(object->json, name);
    json_begin_array(object->json, NULL);
    do {
        if (slice_equal(item.key, key) && fits(term, item.value))
            put_value(object->json, item.value, term->form);
        else if (slice_equal(item.key, key))
            put_other(object, item);
    } while (list_next(&rest, &item));
    json_end_array(object->json);
}

static void put_member(Object *object, Slice name, Item item, Slice rest, const Term *term)
{
    if (term && term->traits & TERM_REPEATS)
        put_repeated(object, name, item, rest, term);
    else
        put_single(object, name, item, term);
}

static bool belongs_to(Slice key, Slice leader)
{
    return leader.length > 0 && key.length > leader.length + 1 && key.bytes[leader.length] == '_' &&
           memcmp(key.bytes, leader.bytes, leader.length) == 0;
}

/* Take off the front of `rest` what comes before the next item with this key. */
static Slice take_until(Slice *rest, Slice key)
{
    Slice span = *rest, ahead = *rest;
    Item item;

    while (list_next(&ahead, &item) && !slice_equal(item.key, key))
        *rest = ahead;
    span.length -= rest->length;
    return span;
}

static void put_structure(const Object *parent, Item leader, Slice span, const Term *term)
{
    size_t skip = leader.key.length + 1;
    Object object;
    Item item;

    open_object(&object, NULL, parent->json, parent->others);
    put_single(&object, slice_of("name"), leader, term);
    while (list_next(&span, &item))
        if (belongs_to(item.key, leader.key))
            put_member(&object, (Slice){item.key.bytes + skip, item.key.length - skip}, item, span,
                       vocabulary_term(item.key));
    json_end_object(parent->json);
}

static void put_structures(const Object *object, Item leader, Slice rest, const Term *term)
{
    json_key(object->json, leader.key);
    json_begin_array(object->json, NULL);
    do
        put_structure(object, leader, take_until(&rest, leader.key), term);
    while (list_next(&rest, &leader));
    json_end_array(object->json);
}

static void put_items(Object *object, Slice rest, const char *names)
{
    Slice leader = {0}; /* of the structures that have been gathered */
    Item item;

    while (list_next(&rest, &item)) {
        Slice name = item.key.length ? item.key : vocabulary_next_word(&names);
        const Term *term;

        if (leader.length && (slice_equal(item.key, leader) || belongs_to(item.key, leader)))
            continue;
        term = vocabulary_term(name);
        if (!term || !(term->traits & TERM_LEADS)) {
            put_member(object, name, item, rest, term);
        } else if (!leader.length && claim_key(object, name)) {
            leader = name;
            put_structures(object, item, rest, term);
        } else {
            put_other(object, item);
        }
    }
}

static void put_list(Json *json, const char *key, Slice list, const char *names)
{
    Json others = {0};
    Object object;

    open_object(&object, key, json, &others);
    put_items(&object, list, names);
    if (others.length) {
        json_begin_array(json, "other");
        json_raw(json, NULL, (Slice){others.bytes, others.length});
        json_end_array(json);
        json_free(&others);
    }
    json_end_object(json);
}

void record_to_json(Json *json, const Slice fields[RECORD_FIELDS])
{
    const Signature *signature = vocabulary_signature(fields[FIELD_COMMAND]);
    Slice client = fields[FIELD_CLIENT], uid = {0}, reply[2] = {{0}};

    split_last(client, '.', &client, &uid);
    split_at(fields[FIELD_REPLY], ',', reply, COUNT_OF(reply));
    json_begin_object(json, NULL);
    put_time(json, "time", fields[FIELD_TIME]);
    put_number(json, "execution_time", fields[FIELD_DURATION]);
    json_text(json, "server", fields[FIELD_SERVER]);
    json_text(json, "client", client);
    put_number(json, "uid", uid);
    json_text(json, "command", fields[FIELD_COMMAND]);
    put_list(json, "arguments", fields[FIELD_ARGUMENTS], signature ? signature->arguments : "");
    if (slice_is(reply[0], "?"))
        json_null(json, "status");
    else
        json_text(json, "status", reply[0]);
    put_list(json, "reply", reply[1], signature ? signature->results : "");
    json_end_line(json);
}
