/* One of rpcspy's records as a line of JSON, with the names and types of common/vocabulary.h. */
#ifndef COMMON_RECORD_JSON_H
#define COMMON_RECORD_JSON_H

#include "common/json.h"
#include "common/record.h"

/* Append the line. The fields are those that record_split gives. */
void record_to_json(Json *json, const Slice fields[RECORD_FIELDS]);

#endif
