#include "common/output/repair.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include "common/diag.h"
#include "common/output/files.h"

enum { CHUNK = 32 * 1024 };

/*
 * The two measures extend a length that is known to be sound. No record holds a zero byte, but
 * blocks that a power cut kept from the disk read as zeros.
 */
static bool measure_lines(int fd, uint64_t *length)
{
    char chunk[CHUNK];
    ssize_t got;

    for (uint64_t offset = *length; (got = pread(fd, chunk, sizeof chunk, (off_t)offset)) > 0;
         offset += (uint64_t)got) {
        size_t text = strnlen(chunk, (size_t)got);
        const char *newline = memrchr(chunk, '\n', text);

        if (newline)
            *length = offset + (uint64_t)(newline + 1 - chunk);
        if (text < (size_t)got)
            break;
    }
    return got >= 0;
}

static bool measure_members(int fd, uint64_t *length)
{
    unsigned char chunk[CHUNK];
    unsigned char text[CHUNK];
    z_stream gzip = {0};
    uint64_t offset = *length;
    ssize_t got = 0;
    int result = Z_OK;

    if (inflateInit2(&gzip, MAX_WBITS + 16) != Z_OK) {
        errno = ENOMEM;
        return false;
    }
    while (result == Z_OK) {
        if (gzip.avail_in == 0) {
            got = pread(fd, chunk, sizeof chunk, (off_t)offset);
            if (got <= 0)
                break;
            offset += (uint64_t)got;
            gzip.next_in = chunk;
            gzip.avail_in = (uInt)got;
        }
        gzip.next_out = text;
        gzip.avail_out = sizeof text;
        result = inflate(&gzip, Z_NO_FLUSH);
        if (result == Z_STREAM_END) {
            *length = offset - gzip.avail_in;
            result = inflateReset(&gzip);
        }
    }
    inflateEnd(&gzip);
    return got >= 0 && result != Z_MEM_ERROR;
}

/* How much of a part of `size` bytes is to be kept. */
static bool measure(int fd, const Part *part, uint64_t size, SeriesMark mark, uint64_t *length)
{
    *length = part->number == mark.number ? mark.length : 0;
    if (mark.owner && part->number < mark.number)
        *length = size;
    if (*length > size) {
        complain("warning: an unfinished file has lost records since it was checkpointed");
        *length = 0;
    } else if (mark.owner) {
        return true;
    }
    return part->gzipped ? measure_members(fd, length) : measure_lines(fd, length);
}

static bool cut(const Series *series, const Part *part, SeriesMark mark, uint64_t *length)
{
    SeriesName name = series_part_name(series, part);
    int fd = openat(series->directory, name.text, O_RDWR | O_NOFOLLOW | O_CLOEXEC);
    struct stat file;
    bool done = fd >= 0 && fstat(fd, &file) == 0 &&
                measure(fd, part, (uint64_t)file.st_size, mark, length) &&
                ftruncate(fd, (off_t)*length) == 0 && fdatasync(fd) == 0;

    if (done)
        complain("%s%s was left unfinished: kept %" PRIu64 " of its %" PRIu64 " bytes",
                 series->template.directory, name.text, *length, (uint64_t)file.st_size);
    else
        series_cannot(series, "repair", name.text);
    if (fd >= 0)
        close(fd);
    return done;
}

bool repair_series(Series *series, SeriesMark saved)
{
    SeriesMark mark = series->mark.owner ? saved : series->mark;

    if (series->part_count == 0)
        return true;
    if (mark.owner != series->mark.owner) {
        complain("%s holds unfinished files of a run with its own --state; run that again, or "
                 "remove %s from there to keep them as they are",
                 series->template.directory, series_journal_name(series).text);
        return false;
    }
    /* Newest first, so that the numbers of all the parts that come to nothing are used again. */
    series->next_number = series->parts[series->part_count - 1].number + 1;
    for (size_t at = series->part_count; at-- > 0;) {
        uint64_t length;

        if (!cut(series, &series->parts[at], mark, &length) ||
            (length == 0 && !series_discard(series, at)))
            return false;
    }
    return series_publish(series, series->part_count);
}
