#include "common/output/writer.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <unistd.h>

#include "common/diag.h"

/* Deflate looks back 32 KiB, so members of this much text compress almost as well as one would. */
enum { MEMBER_TEXT = 1024 * 1024, GZIP_WINDOW = MAX_WBITS + 16, GZIP_MEMORY = 8 };
enum { WRITE_BEHIND = 8 * 1024 * 1024 };

void writer_init(Writer *writer, int level, uint64_t size_limit)
{
    *writer = (Writer){.fd = -1};
    if (level == 0)
        return;
    writer->member_limit = size_limit ? (size_t)LESSER(size_limit, MEMBER_TEXT) : MEMBER_TEXT;
    writer->gzip = allocate_zeroed(sizeof *writer->gzip);
    if (deflateInit2(writer->gzip, level, Z_DEFLATED, GZIP_WINDOW, GZIP_MEMORY,
                     Z_DEFAULT_STRATEGY) != Z_OK)
        fail(EXIT_FAILED, "out of memory");
}

void writer_free(Writer *writer)
{
    if (writer->gzip)
        deflateEnd(writer->gzip);
    free(writer->gzip);
    free(writer->member);
}

void writer_attach(Writer *writer, int fd)
{
    writer->fd = fd;
    writer->length = writer->started = 0;
}

/* Return how much was written, which is everything unless errno says why not. */
static size_t write_all(int fd, const void *bytes, size_t length)
{
    size_t done = 0;

    while (done < length) {
        ssize_t wrote = write(fd, (const char *)bytes + done, length - done);

        if (wrote >= 0)
            done += (size_t)wrote;
        else if (errno == EAGAIN) /* whoever shares the descriptor has made it non-blocking */
            poll(&(struct pollfd){.fd = fd, .events = POLLOUT}, 1, -1);
        else if (errno != EINTR)
            break;
    }
    return done;
}

/* After a failed write, take back the `torn` bytes at the end, if the file allows it. */
static bool take_back(int fd, size_t torn)
{
    int cause = errno;
    off_t end = lseek(fd, 0, SEEK_CUR);

    if (torn > 0 && end == lseek(fd, 0, SEEK_END) && ftruncate(fd, end - (off_t)torn) == 0)
        lseek(fd, 0, SEEK_END);
    errno = cause;
    return false;
}

static bool put_plain(Writer *writer, Slice lines)
{
    size_t done = write_all(writer->fd, lines.bytes, lines.length);
    const char *newline;
    size_t whole;

    if (done == lines.length) {
        writer->length += done;
        return true;
    }
    newline = memrchr(lines.bytes, '\n', done);
    whole = newline ? (size_t)(newline + 1 - lines.bytes) : 0;
    writer->length += whole;
    return take_back(writer->fd, done - whole);
}

static void compress_into_member(Writer *writer, Slice text, int mode)
{
    z_stream *gzip = writer->gzip;
    int result;

    gzip->next_in = (Bytef *)text.bytes;
    gzip->avail_in = (uInt)text.length;
    do {
        if (gzip->total_out == writer->member_room) {
            writer->member_room += MEMBER_TEXT / 4;
            writer->member = reallocate(writer->member, writer->member_room);
        }
        gzip->next_out = writer->member + gzip->total_out;
        gzip->avail_out = (uInt)(writer->member_room - gzip->total_out);
        result = deflate(gzip, mode);
    } while (mode == Z_FINISH ? result != Z_STREAM_END : gzip->avail_in > 0);
}

bool writer_put_member(Writer *writer)
{
    size_t length;
    size_t done;

    compress_into_member(writer, slice_of(""), Z_FINISH);
    length = writer->gzip->total_out;
    deflateReset(writer->gzip);
    done = write_all(writer->fd, writer->member, length);
    if (done < length)
        return take_back(writer->fd, done);
    writer->length += length;
    return true;
}

size_t writer_room(const Writer *writer)
{
    return writer->gzip ? writer->member_limit - writer->gzip->total_in : SIZE_MAX;
}

bool writer_put(Writer *writer, Slice lines)
{
    if (!writer->gzip)
        return put_plain(writer, lines);
    compress_into_member(writer, lines, Z_NO_FLUSH);
    return writer->gzip->total_in < writer->member_limit || writer_put_member(writer);
}

bool writer_holds_lines(const Writer *writer)
{
    return writer->gzip && writer->gzip->total_in > 0;
}

bool writer_flush(Writer *writer)
{
    return !writer_holds_lines(writer) || writer_put_member(writer);
}

void writer_write_behind(Writer *writer)
{
    if (writer->length - writer->started < WRITE_BEHIND)
        return;
    sync_file_range(writer->fd, (off_t)writer->started, 0, SYNC_FILE_RANGE_WRITE);
    writer->started = writer->length;
}

bool writer_sync(Writer *writer)
{
    /* EINVAL: a pipe, a terminal or the like. */
    return writer_flush(writer) && (fdatasync(writer->fd) == 0 || errno == EINVAL);
}
