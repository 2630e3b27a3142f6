/*
 * Saves and loads structures as a stream of numbers and byte strings that reads the same on every
 * machine. Errors are sticky: after one, puts do nothing and gets give 0, false or no bytes, so
 * callers need only ask archive_ok in their loops and before they rely on what they got.
 *
 * A checksum is verified before any value is given out, but a loader must still not trust the
 * values: it bounds each one, and calls archive_reject if they don't fit together.
 */
#ifndef COMMON_ARCHIVE_H
#define COMMON_ARCHIVE_H

#include <stdio.h>

#include "common/base.h"

typedef struct Archive Archive;

/* Both start at the file's position, so archives can follow one another. */
Archive *archive_writer(FILE *file);
Archive *archive_reader(FILE *file);

/* Free the archive; the file stays open. False after any error, or if values were left unread. */
bool archive_close(Archive *archive);

bool archive_ok(const Archive *archive);
void archive_reject(Archive *archive);

void archive_put_number(Archive *archive, uint64_t number);
void archive_put_flag(Archive *archive, bool flag);
void archive_put_time(Archive *archive, Micros time); /* or any other signed number */
void archive_put_bytes(Archive *archive, Slice bytes);

/* A number or length above `most` is an error. The bytes last until the next archive_get_bytes. */
uint64_t archive_get_number(Archive *archive, uint64_t most);
bool archive_get_flag(Archive *archive);
Micros archive_get_time(Archive *archive);
Slice archive_get_bytes(Archive *archive, size_t most);

/* Pass over all that is left to read, still verifying it. */
void archive_skip(Archive *archive);

#endif
