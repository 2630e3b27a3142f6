#include "common/input_file.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "common/decoding.h"
#include "common/foreign.h"

/* A large pipe lets the writer run on while we work. This is the most that Linux gives a user. */
enum { PIPE_SIZE = 1 << 20 };

enum { BUSY_READ = 96 << 10, NAPS = 16, NAP_NANOSECONDS = 200000 };

/* An archive can be made to contain itself. */
enum { DECODERS_MAX = 6 };

struct InputFile {
    const char *path;
    int descriptor; /* -1 between the reads of a parked file */
    struct stat status;
    off_t offset;
    bool is_ours, is_stream, is_parked, at_end, enters_archives;
    bool is_unwrapped; /* `top` gives the content itself */
    int naps_left, decoders;
    Decoder *top, *bottom;
};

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

static const char *unpark(InputFile *file)
{
    struct stat status;

    file->descriptor = open(file->path, O_RDONLY | O_CLOEXEC);
    if (file->descriptor < 0 || fstat(file->descriptor, &status) != 0 ||
        lseek(file->descriptor, file->offset, SEEK_SET) < 0)
        return strerror(errno);
    return status.st_ino == file->status.st_ino ? NULL : "it was replaced while it was being read";
}

void input_file_park(InputFile *file)
{
    if (file->is_stream || !file->is_ours || file->descriptor < 0)
        return;
    close(file->descriptor);
    file->descriptor = -1;
    file->is_parked = true;
}

static Fill read_some(Decoder *bottom, char *into, size_t room, size_t *got, Micros patience)
{
    InputFile *file = bottom->state;
    ssize_t length;

    if (file->at_end)
        return FILL_END;
    if (file->is_stream && !await_data(file, patience))
        return FILL_NOTHING_YET;
    if (file->descriptor < 0 && (bottom->error = unpark(file)))
        return FILL_FAILED;
    length = read(file->descriptor, into, room);
    if (length < 0)
        return errno == EINTR || errno == EAGAIN ? FILL_NOTHING_YET
                                                 : decoder_fail(bottom, strerror(errno));
    if (file->is_parked)
        input_file_park(file);
    *got = (size_t)length;
    file->offset += length;
    file->at_end = length == 0;
    if (length >= BUSY_READ)
        file->naps_left = NAPS;
    return file->at_end ? FILL_END : FILL_DATA;
}

static Decoder *new_decoder(Decoder *below)
{
    Decoder *decoder = memset(allocate(sizeof *decoder), 0, offsetof(Decoder, buffer));

    decoder->below = below;
    decoder->held.bytes = decoder->buffer;
    return decoder;
}

InputFile *input_file_open(const char *path)
{
    bool is_ours = strcmp(path, "-") != 0;
    int descriptor = is_ours ? open(path, O_RDONLY | O_CLOEXEC) : STDIN_FILENO;
    InputFile *file;

    if (descriptor < 0)
        return NULL;
    file = allocate_zeroed(sizeof *file);
    file->path = path;
    file->descriptor = descriptor;
    file->is_ours = is_ours;
    file->is_stream = fstat(descriptor, &file->status) == 0 && !S_ISREG(file->status.st_mode);
    file->top = file->bottom = new_decoder(NULL);
    file->bottom->decode = read_some;
    file->bottom->state = file;
    if (file->is_stream)
        fcntl(descriptor, F_SETPIPE_SZ, PIPE_SIZE);
    return file;
}

static bool add_decoder(InputFile *file)
{
    Decoder *decoder = new_decoder(file->top);
    Slice start = file->top->held;

    if (!gunzip_begin(decoder, start) && !unpack_begin(decoder, start, file->enters_archives)) {
        free(decoder);
        return false;
    }
    file->top = decoder;
    if (++file->decoders > DECODERS_MAX)
        decoder->error = "it is packed too many times over";
    return true;
}

static void remove_decoder(InputFile *file)
{
    Decoder *decoder = file->top;

    file->top = decoder->below;
    file->decoders--;
    decoder->close(decoder);
    free(decoder);
}

static Fill unwrap(InputFile *file, Micros patience)
{
    do {
        Fill fill = FILL_DATA;

        while (fill == FILL_DATA && packing_is_undecided(file->top->held))
            fill = decoder_hold_more(file->top, patience);
        if (fill == FILL_NOTHING_YET)
            return fill;
    } while (add_decoder(file));
    file->is_unwrapped = true;
    return FILL_DATA;
}

Fill input_file_fill(InputFile *file, char *buffer, size_t *length, size_t size, Micros patience)
{
    Fill fill = file->is_unwrapped ? FILL_DATA : unwrap(file, patience);
    Decoder *top = file->top;
    size_t got = LESSER(size - *length, top->held.length);

    if (fill != FILL_DATA)
        return fill;
    if (top->held.length) {
        memcpy(buffer + *length, top->held.bytes, got);
        top->held = (Slice){top->held.bytes + got, top->held.length - got};
    } else {
        fill = top->error ? FILL_FAILED
                          : top->decode(top, buffer + *length, size - *length, &got, patience);
    }
    *length += got;
    return fill;
}

/* The descriptor moves by the difference, since standard input need not have been at its start. */
bool input_file_seek(InputFile *file, uint64_t offset)
{
    if (file->is_stream || file->top != file->bottom || offset > (uint64_t)file->status.st_size ||
        (file->descriptor >= 0 &&
         lseek(file->descriptor, (off_t)offset - file->offset, SEEK_CUR) < 0))
        return false;
    file->offset = (off_t)offset;
    file->at_end = false;
    file->top->held.length = 0;
    return true;
}

bool input_file_plain_place(const InputFile *file, PlainPlace *place)
{
    *place = (PlainPlace){file->descriptor, (uint64_t)file->offset, (uint64_t)file->status.st_size};
    return file->is_ours && !file->is_stream && !file->is_parked && file->is_unwrapped &&
           file->top == file->bottom && !file->top->held.length;
}

const char *input_file_error(const InputFile *file)
{
    return file->top->error;
}

void input_file_enter_archives(InputFile *file)
{
    file->enters_archives = true;
}

static Decoder *innermost_archive(const InputFile *file)
{
    Decoder *decoder = file->top;

    while (decoder && !decoder->next_member)
        decoder = decoder->below;
    return decoder;
}

const char *input_file_member(const InputFile *file)
{
    const Decoder *archive = innermost_archive(file);

    return archive ? archive->member : NULL;
}

uint64_t input_file_member_offset(const InputFile *file)
{
    const Decoder *archive = innermost_archive(file);

    return archive && archive->below == file->bottom ? archive->member_at : 0;
}

/* What follows any member's header in a zip or tar is an archive too. */
bool input_file_seek_member(InputFile *file, uint64_t offset)
{
    if (!input_file_seek(file, offset))
        return false;
    if (decoder_hold_more(file->bottom, 0) == FILL_DATA &&
        packing_is_archive(packing_of(file->bottom->held)))
        return true;
    input_file_seek(file, 0);
    return false;
}

Fill input_file_next_member(InputFile *file)
{
    for (Decoder *archive; (archive = innermost_archive(file)); remove_decoder(file)) {
        Fill fill;

        while (file->top != archive)
            remove_decoder(file);
        archive->held.length = 0;
        file->is_unwrapped = false;
        fill = archive->error ? FILL_FAILED : archive->next_member(archive);
        if (fill != FILL_END)
            return fill;
    }
    return FILL_END;
}

double input_file_share_read(const InputFile *file)
{
    if (file->is_stream || file->status.st_size == 0)
        return -1;
    return (double)file->offset / (double)file->status.st_size;
}

bool input_file_is_stream(const InputFile *file)
{
    return file->is_stream;
}

uint64_t input_file_identity(const InputFile *file)
{
    const struct stat *status = &file->status;

    if (file->is_stream)
        return 0;
    return ((uint64_t)status->st_mtim.tv_sec * 1000000000 + (uint64_t)status->st_mtim.tv_nsec) ^
           (uint64_t)status->st_ino << 32 ^ (uint64_t)status->st_size << 16;
}

void input_file_close(InputFile *file)
{
    if (!file)
        return;
    while (file->top != file->bottom)
        remove_decoder(file);
    if (file->is_ours && file->descriptor >= 0)
        close(file->descriptor);
    free(file->bottom);
    free(file);
}
