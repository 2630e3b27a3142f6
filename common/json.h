/*
 * Writing JSON Lines into a buffer that grows. Commas are placed for the caller. Inside an array,
 * and for the outermost object, the key is NULL. Keys are our own words, and are not escaped.
 *
 * Text stays valid JSON whatever its bytes, and can be recovered: a backslash and each byte that is
 * not UTF-8 become the four characters \xHH within the string, as in the text records.
 */
#ifndef COMMON_JSON_H
#define COMMON_JSON_H

#include "common/base.h"

/* All zeros is an empty buffer. Set `length` to 0 to use it again. */
typedef struct {
    char *bytes;
    size_t length, size;
} Json;

void json_begin_object(Json *json, const char *key);
void json_end_object(Json *json);
void json_begin_array(Json *json, const char *key);
void json_end_array(Json *json);

/* Close the outermost object and the line. */
void json_end_line(Json *json);

/* A key that is not a literal, escaped as text is. The value that follows takes a NULL key. */
void json_key(Json *json, Slice key);

void json_number(Json *json, const char *key, uint64_t number);
void json_signed(Json *json, const char *key, int64_t number);
void json_time(Json *json, const char *key, Micros time); /* seconds, with six decimals */
void json_bool(Json *json, const char *key, bool value);
void json_null(Json *json, const char *key);

/* A string from any bytes. */
void json_text(Json *json, const char *key, Slice bytes);

/* The same string from a record's spelling of it: what stood between the quotes. */
void json_escaped(Json *json, const char *key, Slice escaped);

/* Text that is JSON already, such as digits that have been checked. */
void json_raw(Json *json, const char *key, Slice text);

void json_free(Json *json);

#endif
