/*
 * Writes whole lines to a descriptor, plain or gzipped. Gzipped lines go out as whole members, one
 * write for each, so that between two writes the file is always fit for zcat.
 * Functions that return false have set errno.
 */
#ifndef COMMON_OUTPUT_WRITER_H
#define COMMON_OUTPUT_WRITER_H

#include <zlib.h>

#include "common/base.h"

typedef struct {
    int fd;
    uint64_t length;  /* of the whole lines or members that have been written */
    uint64_t started; /* how much of that the disk has been asked to take */
    z_stream *gzip;   /* NULL for plain text */
    size_t member_limit;
    unsigned char *member; /* what the lines since the last write have been compressed to */
    size_t member_room;
} Writer;

/* Level 0 is plain text. No member holds much more text than `size_limit`, unless that is 0. */
void writer_init(Writer *writer, int level, uint64_t size_limit);
void writer_free(Writer *writer);

/* Start on an empty file or a stream. */
void writer_attach(Writer *writer, int fd);

/* How much text would fill the present member. */
size_t writer_room(const Writer *writer);

bool writer_put(Writer *writer, Slice lines);

/* Are lines waiting for their member to fill? If so, writer_flush writes them. */
bool writer_holds_lines(const Writer *writer);
bool writer_flush(Writer *writer);

/* Keep the disk at work, so that writer_sync has little to wait for while packets queue up. */
void writer_write_behind(Writer *writer);

/* Flush, and wait for the disk if there is one. */
bool writer_sync(Writer *writer);

/* Write the present member even if it holds nothing: zcat refuses an empty file. */
bool writer_put_member(Writer *writer);

#endif
