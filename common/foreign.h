/* Recognising the wrong things that people give in place of rpcspy's records, to say what to do. */
#ifndef COMMON_FOREIGN_H
#define COMMON_FOREIGN_H

#include "common/base.h"

/* How much of a file foreign_file needs, if the file has so much. */
enum { FOREIGN_START = 8 };

/* Each returns what the thing is and the remedy, or NULL if it is nothing that we know. */
const char *foreign_compression(Slice start);
const char *foreign_file(Slice start);
const char *foreign_line(Slice line);

#endif
