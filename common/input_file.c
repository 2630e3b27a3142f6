#include "common/input_file.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>
#include <zlib.h>

#include "common/diag.h"

/* A large pipe lets the writer run on while we work. This is the most that Linux gives a user. */
enum { PIPE_SIZE = 1 << 20, RAW_SIZE = 64 << 10, GZIP_ONLY = 16 + MAX_WBITS };

enum { BUSY_READ = 96 << 10, NAPS = 16, NAP_NANOSECONDS = 200000 };

typedef enum { CODING_UNKNOWN, CODING_PLAIN, CODING_GZIP } Coding;

struct InputFile {
    int descriptor;
    bool is_ours, is_stream, at_end;
    Coding coding;
    bool in_member;
    int naps_left;
    const char *error;
    z_stream zlib; /* its next_in and avail_in are the unused part of `raw`, in either coding */
    unsigned char raw[RAW_SIZE];
};

InputFile *input_file_open(const char *path)
{
    bool is_ours = strcmp(path, "-") != 0;
    int descriptor = is_ours ? open(path, O_RDONLY | O_CLOEXEC) : STDIN_FILENO;
    InputFile *file;
    struct stat status;

    if (descriptor < 0)
        return NULL;
    file = allocate_zeroed(sizeof *file);
    file->descriptor = descriptor;
    file->is_ours = is_ours;
    file->is_stream = fstat(descriptor, &status) == 0 && !S_ISREG(status.st_mode);
    file->zlib.next_in = file->raw;
    if (file->is_stream)
        fcntl(descriptor, F_SETPIPE_SZ, PIPE_SIZE);
    return file;
}

static Fill failure(InputFile *file, const char *error)
{
    file->error = error;
    return FILL_FAILED;
}

/*
 * A reader that sleeps on a pipe is woken by the writer, at the writer's cost and often on the
 * writer's own core. While much is flowing, short naps keep the two out of each other's way.
 */
static bool await_data(InputFile *file, Micros patience)
{
    struct pollfd wait = {file->descriptor, POLLIN, 0};

    for (; patience > 0 && file->naps_left > 0; file->naps_left--) {
        if (poll(&wait, 1, 0) > 0)
            return true;
        nanosleep(&(struct timespec){.tv_nsec = NAP_NANOSECONDS}, NULL);
    }
    return poll(&wait, 1, (int)(patience / MILLISECOND)) > 0;
}

static Fill read_some(InputFile *file, void *into, size_t room, size_t *got, Micros patience)
{
    ssize_t length;

    *got = 0;
    if (file->at_end)
        return FILL_END;
    if (file->is_stream && !await_data(file, patience))
        return FILL_NOTHING_YET;
    length = read(file->descriptor, into, room);
    if (length < 0)
        return errno == EINTR || errno == EAGAIN ? FILL_NOTHING_YET
                                                 : failure(file, strerror(errno));
    *got = (size_t)length;
    file->at_end = length == 0;
    if (length >= BUSY_READ)
        file->naps_left = NAPS;
    return file->at_end ? FILL_END : FILL_DATA;
}

static Fill read_raw(InputFile *file, Micros patience)
{
    size_t held = file->zlib.avail_in, got;
    Fill fill = read_some(file, file->raw + held, RAW_SIZE - held, &got, patience);

    file->zlib.next_in = file->raw;
    file->zlib.avail_in += (unsigned)got;
    return fill;
}

static bool is_gzip(const unsigned char magic[2])
{
    return magic[0] == 0x1f && magic[1] == 0x8b;
}

static Fill find_coding(InputFile *file, Micros patience)
{
    while (file->zlib.avail_in < 2 && !file->at_end) {
        Fill fill = read_raw(file, patience);

        if (fill == FILL_NOTHING_YET || fill == FILL_FAILED)
            return fill;
    }
    file->coding = is_gzip(file->raw) ? CODING_GZIP : CODING_PLAIN;
    if (file->coding == CODING_GZIP && inflateInit2(&file->zlib, GZIP_ONLY) != Z_OK)
        fail(EXIT_FAILED, "out of memory");
    return FILL_DATA;
}

static Fill fill_plain(InputFile *file, char *into, size_t room, size_t *got, Micros patience)
{
    if (file->zlib.avail_in == 0)
        return read_some(file, into, room, got, patience);
    *got = LESSER(room, file->zlib.avail_in);
    memcpy(into, file->zlib.next_in, *got);
    file->zlib.next_in += *got;
    file->zlib.avail_in -= (unsigned)*got;
    return FILL_DATA;
}

/* Members may follow one another, as `cat a.gz b.gz` leaves them, and zeros may pad the last. */
static void inflate_held(InputFile *file)
{
    z_stream *zlib = &file->zlib;
    int result;

    for (; !file->in_member && zlib->avail_in && *zlib->next_in == 0; zlib->avail_in--)
        zlib->next_in++;
    if (!file->in_member && zlib->avail_in == 0)
        return;
    result = inflate(zlib, Z_NO_FLUSH);
    file->in_member = result != Z_STREAM_END;
    if (result == Z_STREAM_END)
        inflateReset(zlib);
    else if (result != Z_OK && result != Z_BUF_ERROR)
        file->error = "the gzip data is damaged";
}

static Fill fill_gzip(InputFile *file, char *into, size_t room, size_t *got, Micros patience)
{
    file->zlib.next_out = (unsigned char *)into;
    file->zlib.avail_out = (unsigned)room;
    while (!file->error) {
        Fill fill;

        inflate_held(file);
        *got = room - file->zlib.avail_out;
        if (*got)
            return FILL_DATA;
        if (file->zlib.avail_in || file->error)
            continue;
        fill = read_raw(file, patience);
        if (fill == FILL_END && file->in_member)
            return failure(file, "the gzip data is cut short");
        if (fill != FILL_DATA)
            return fill;
    }
    return FILL_FAILED;
}

Fill input_file_fill(InputFile *file, char *buffer, size_t *length, size_t size, Micros patience)
{
    Fill fill = file->coding == CODING_UNKNOWN ? find_coding(file, patience) : FILL_DATA;
    size_t got = 0;

    if (fill != FILL_DATA)
        return fill;
    if (file->coding == CODING_GZIP)
        fill = fill_gzip(file, buffer + *length, size - *length, &got, patience);
    else
        fill = fill_plain(file, buffer + *length, size - *length, &got, patience);
    *length += got;
    return fill;
}

const char *input_file_error(const InputFile *file)
{
    return file->error;
}

int input_file_plain_descriptor(const InputFile *file)
{
    unsigned char magic[2];
    off_t start = file->is_stream ? -1 : lseek(file->descriptor, 0, SEEK_CUR);

    if (start < 0 || pread(file->descriptor, magic, sizeof magic, start) != sizeof magic)
        return -1;
    return is_gzip(magic) ? -1 : file->descriptor;
}

double input_file_share_read(const InputFile *file)
{
    struct stat status;

    if (file->is_stream || fstat(file->descriptor, &status) != 0 || status.st_size == 0)
        return -1;
    return (double)lseek(file->descriptor, 0, SEEK_CUR) / (double)status.st_size;
}

bool input_file_is_stream(const InputFile *file)
{
    return file->is_stream;
}

uint64_t input_file_identity(const InputFile *file)
{
    struct stat status;

    if (file->is_stream || fstat(file->descriptor, &status) != 0)
        return 0;
    return ((uint64_t)status.st_mtim.tv_sec * 1000000000 + (uint64_t)status.st_mtim.tv_nsec) ^
           (uint64_t)status.st_ino << 32 ^ (uint64_t)status.st_size << 16;
}

void input_file_close(InputFile *file)
{
    if (!file)
        return;
    if (file->coding == CODING_GZIP)
        inflateEnd(&file->zlib);
    if (file->is_ours)
        close(file->descriptor);
    free(file);
}
