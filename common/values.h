/*
 * A list of values being written: part of a record's arguments or reply. Each value goes in after
 * a comma and a space. A NULL key makes it positional. Keys should be literals, which fold.
 */
#ifndef COMMON_VALUES_H
#define COMMON_VALUES_H

#include "common/format.h"

enum {
    VALUES_WORD_MAX = 64, /* of a key or a word */
    /* What a buffer must have beyond its limit, so that a short value needs no measuring. */
    VALUES_SLACK = 2 * VALUES_WORD_MAX + FORMAT_NUMBER_MAX + FORMAT_SLACK + 8,
};

/* All zeros is a muted list, which takes nothing. */
typedef struct {
    char *start;
    size_t length, limit;
} Values;

/* False once a list is muted or full, so work for it can be skipped. */
static inline bool values_wanted(const Values *values)
{
    return values->length < values->limit;
}

/* Drop a value that does not fit, and all that would follow it. */
static inline bool values_have_room(Values *values, size_t needed)
{
    if (values->length + needed < values->limit)
        return true;
    values->limit = 0;
    return false;
}

ALWAYS_INLINE char *values_begin(const Values *values, const char *key)
{
    char *at = format_string(values->start + values->length, ", ");

    return key ? format_string(format_string(at, key), "=") : at;
}

static inline void values_end(Values *values, const char *end)
{
    values->length = (size_t)(end - values->start);
}

ALWAYS_INLINE void put_number(Values *values, const char *key, uint64_t number)
{
    if (values_have_room(values, 0))
        values_end(values, format_number(values_begin(values, key), number));
}

ALWAYS_INLINE void put_signed(Values *values, const char *key, int64_t number)
{
    if (values_have_room(values, 0))
        values_end(values, format_signed(values_begin(values, key), number));
}

ALWAYS_INLINE void put_octal(Values *values, const char *key, uint32_t mode)
{
    if (values_have_room(values, 0))
        values_end(values, format_octal(values_begin(values, key), mode));
}

ALWAYS_INLINE void put_time(Values *values, const char *key, Micros time)
{
    if (values_have_room(values, 0))
        values_end(values, format_time(values_begin(values, key), time));
}

/* A word of our own, never text from the wire. */
ALWAYS_INLINE void put_word(Values *values, const char *key, const char *word)
{
    if (values_have_room(values, 0))
        values_end(values, format_string(values_begin(values, key), word));
}

ALWAYS_INLINE void put_text(Values *values, const char *key, Slice text)
{
    if (values_have_room(values, FORMAT_TEXT_MAX(text.length)))
        values_end(values, format_text(values_begin(values, key), text.bytes, text.length));
}

/* Handles and other opaque identifiers: hex, in quotes. */
ALWAYS_INLINE void put_hex(Values *values, const char *key, Slice opaque)
{
    if (values_have_room(values, 2 * opaque.length)) {
        char *at = format_string(values_begin(values, key), "\"");

        values_end(values, format_string(format_hex(at, opaque.bytes, opaque.length), "\""));
    }
}

#endif
