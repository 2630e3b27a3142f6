#include "rpcspy/capture/merge.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/diag.h"

/* With more files open than this, the next keep no descriptor between their reads. */
enum { DESCRIPTORS_MAX = 4 };

enum { MANY_RESTARTS = 20 };

/* As named by the user. */
typedef struct {
    const char *path, *name;
    bool is_archive, has_capture;
    size_t restarts; /* from its first member, to reach another */
    bool has_failed; /* below the captures in it, which need not each say so */
} File;

/* One capture; or all those of a file that is read only once. */
typedef struct {
    Micros time; /* of its next frame */
    size_t rank; /* decides between equal times */
    File *file;
    size_t member;
    uint64_t offset; /* of the member, if it can be reached without those before it */
    bool is_whole_file;
    char *name;
    Reader *reader; /* NULL until its time comes */
} Piece;

struct Merge {
    MergeSetup *setup;
    File *files;
    size_t file_count;
    Piece *heap; /* the earliest is first */
    size_t count, room, open;
    /* An archive where its last piece left it, since to start again is to unpack it again. */
    struct {
        InputFile *input;
        const File *file;
        size_t member;
    } spare;
};

static bool may_go_on(const Merge *merge)
{
    return merge->setup->readers.may_go_on(merge->setup->readers.context);
}

static void report(const Merge *merge, const char *name, const char *cause, bool after_header)
{
    merge->setup->failed(merge->setup->readers.context, name, cause, after_header);
}

static void report_file(const Merge *merge, File *file, const char *cause)
{
    if (!file->has_failed && cause)
        report(merge, file->name, cause, file->has_capture);
    file->has_failed = true;
}

static InputFile *open_file(const Merge *merge, File *file)
{
    InputFile *input;

    do
        input = input_file_open(file->path);
    while (!input && errno == EINTR && may_go_on(merge));
    if (input)
        input_file_enter_archives(input);
    else
        report_file(merge, file, errno == EINTR ? NULL : strerror(errno));
    return input;
}

static void name_piece(Piece *piece, const InputFile *input)
{
    const char *member = input_file_member(input);

    free(piece->name);
    piece->file->is_archive |= member != NULL;
    if (asprintf(&piece->name, "%s%s%s", piece->file->name, member ? ": " : "",
                 member ? member : "") < 0)
        fail(EXIT_FAILED, "out of memory");
}

static Piece *add_piece(Merge *merge, File *file, size_t member)
{
    if (merge->count == merge->room) {
        merge->room = 2 * merge->room + 8;
        merge->heap = reallocate(merge->heap, merge->room * sizeof(Piece));
    }
    merge->heap[merge->count] =
        (Piece){.time = -1, .rank = merge->count, .file = file, .member = member};
    return &merge->heap[merge->count++];
}

/* What is wrong with a piece is told when it is read. So is damage between members, by one more. */
static void survey(Merge *merge, File *file)
{
    InputFile *input = open_file(merge, file);
    Fill fill = input ? FILL_DATA : FILL_END;
    size_t member = 0;

    for (; fill == FILL_DATA && may_go_on(merge); fill = input_file_next_member(input)) {
        Reader reader = {.is_survey = true, .file = input, .setup = &merge->setup->readers};
        Piece *piece = add_piece(merge, file, member++);

        if (reader_begin(&reader) && reader_next(&reader))
            piece->time = reader.frame.time;
        name_piece(piece, input);
        piece->offset = input_file_member_offset(input);
        reader_end(&reader);
    }
    if (fill == FILL_FAILED)
        add_piece(merge, file, member)->time = INT64_MAX;
    input_file_close(input);
}

/* Pieces that start at the same tick of a coarse clock go by their names: cap2, then cap10. */
static int compare_starts(const void *left, const void *right)
{
    const Piece *a = left, *b = right;
    int by_name = strverscmp(a->name ? a->name : "", b->name ? b->name : "");

    if (a->time != b->time)
        return a->time < b->time ? -1 : 1;
    if (by_name && a->time >= 0)
        return by_name;
    return (a->rank > b->rank) - (a->rank < b->rank);
}

/* Standard input may be a file after all, which can then be opened anew. */
static void add_file(Merge *merge, File *file, const char *path)
{
    bool is_standard_input = strcmp(path, "-") == 0;
    const char *again = is_standard_input ? "/proc/self/fd/0" : path;
    struct stat status;

    *file = (File){.path = path, .name = is_standard_input ? "standard input" : path};
    if (stat(again, &status) == 0 && S_ISREG(status.st_mode) &&
        (!is_standard_input || (lseek(STDIN_FILENO, 0, SEEK_CUR) == 0 && !access(again, R_OK)))) {
        file->path = again;
        survey(merge, file);
    } else {
        add_piece(merge, file, 0)->is_whole_file = true;
    }
}

Merge *merge_new(MergeSetup *setup, const char *const *paths, size_t count)
{
    Merge *merge = allocate_zeroed(sizeof *merge);

    merge->setup = setup;
    merge->files = allocate_zeroed(count * sizeof(File));
    while (merge->file_count < count && may_go_on(merge)) {
        add_file(merge, &merge->files[merge->file_count], paths[merge->file_count]);
        merge->file_count++;
    }
    if (merge->count)
        qsort(merge->heap, merge->count, sizeof(Piece), compare_starts);
    for (size_t at = 0; at < merge->count; at++)
        merge->heap[at].rank = at;
    return merge;
}

/* False if the archive has no more, or is damaged. */
static bool next_member(const Merge *merge, File *file, InputFile *input)
{
    Fill fill = input_file_next_member(input);

    if (fill == FILL_FAILED)
        report_file(merge, file, input_file_error(input));
    return fill == FILL_DATA;
}

/* Only a fill finds out whether a member is an archive itself. */
static void touch(const Merge *merge, InputFile *input)
{
    size_t length = 0;
    char byte;

    while (input_file_fill(input, &byte, &length, 1, 0) == FILL_NOTHING_YET && may_go_on(merge))
        continue;
}

static InputFile *open_member(Merge *merge, const Piece *piece)
{
    bool resumes = merge->spare.input && merge->spare.file == piece->file &&
                   merge->spare.member < piece->member &&
                   (!piece->offset || merge->spare.member + 1 == piece->member);
    InputFile *input = resumes ? merge->spare.input : open_file(merge, piece->file);

    if (resumes)
        merge->spare.input = NULL;
    else if (input && piece->offset && input_file_seek_member(input, piece->offset))
        return input;
    else if (++piece->file->restarts == MANY_RESTARTS && !merge->setup->quiet)
        complain("warning: %s is unpacked anew for each member that is out of order; it is "
                 "faster to decompress it first",
                 piece->file->name);
    for (size_t at = resumes ? merge->spare.member : 0; input && at < piece->member; at++) {
        touch(merge, input);
        if (!next_member(merge, piece->file, input)) {
            input_file_close(input);
            return NULL;
        }
    }
    return input;
}

static void report_reader(const Merge *merge, const Piece *piece, bool after_header)
{
    const Reader *reader = piece->reader;

    if (reader->is_foreign && piece->file->is_archive) {
        if (!merge->setup->quiet)
            complain("%s is skipped: %s", piece->name, reader->error);
    } else if (reader->error) {
        report(merge, piece->name, reader->error, after_header);
        piece->file->has_failed |= reader->error == input_file_error(reader->file);
    }
}

/* Read the header and the first frame of what the input is at. */
static bool begin_capture(Merge *merge, Piece *piece, InputFile *input)
{
    Reader *reader = piece->reader;
    bool has_header;

    reader_end(reader);
    *reader = (Reader){.name = piece->file->name, .file = input, .setup = &merge->setup->readers};
    has_header = reader_begin(reader);
    name_piece(piece, input);
    piece->file->has_capture |= reader->format != NULL;
    if (has_header)
        merge->setup->opened(merge->setup->readers.context);
    if (has_header && reader_next(reader))
        return true;
    report_reader(merge, piece, has_header);
    return false;
}

static bool begin_next_capture(Merge *merge, Piece *piece)
{
    InputFile *input = piece->reader->file;

    while (piece->is_whole_file && may_go_on(merge) && next_member(merge, piece->file, input)) {
        if (!begin_capture(merge, piece, input))
            continue;
        if (piece->reader->frame.time < piece->time)
            complain("warning: %s starts before the last member ended; to have them merged by "
                     "time, give the archive as a file",
                     piece->name);
        return true;
    }
    return false;
}

/* The piece has no frame at hand: it is yet to be opened, or its capture has ended. */
OUT_OF_LINE static bool find_frame(Merge *merge, Piece *piece)
{
    InputFile *input;

    if (piece->reader) {
        report_reader(merge, piece, true);
        return begin_next_capture(merge, piece);
    }
    if (!may_go_on(merge) || !(input = open_member(merge, piece)))
        return false;
    if (++merge->open > DESCRIPTORS_MAX)
        input_file_park(input);
    piece->reader = allocate_zeroed(sizeof(Reader));
    return begin_capture(merge, piece, input) || begin_next_capture(merge, piece);
}

OUT_OF_LINE static void close_piece(Merge *merge, Piece *piece)
{
    free(piece->name);
    if (!piece->reader)
        return;
    input_file_close(merge->spare.input);
    merge->spare.input = piece->reader->file;
    merge->spare.file = piece->file;
    merge->spare.member = piece->member;
    merge->open--;
    reader_end(piece->reader);
    free(piece->reader);
}

static inline bool is_before(const Piece *a, const Piece *b)
{
    return a->time < b->time || (a->time == b->time && a->rank < b->rank);
}

static inline void sift_down(Merge *merge)
{
    Piece *heap = merge->heap;

    for (size_t at = 0, child; (child = 2 * at + 1) < merge->count; at = child) {
        Piece later;

        child += child + 1 < merge->count && is_before(&heap[child + 1], &heap[child]);
        if (!is_before(&heap[child], &heap[at]))
            return;
        later = heap[at];
        heap[at] = heap[child];
        heap[child] = later;
    }
}

OUT_OF_LINE static void report_empty_archives(Merge *merge)
{
    for (size_t at = 0; at < merge->file_count && may_go_on(merge); at++)
        if (merge->files[at].is_archive && !merge->files[at].has_capture)
            report_file(merge, &merge->files[at], "there is no capture in this archive");
}

/* The first piece is always the one whose frame was handed out last, or one not yet opened. */
const Frame *merge_next(Merge *merge)
{
    Piece *first = merge->heap;

    while (merge->count > 0) {
        if ((first->reader && reader_next(first->reader)) || find_frame(merge, first)) {
            first->time = first->reader->frame.time;
        } else {
            close_piece(merge, first);
            if (--merge->count == 0)
                break;
            memcpy(first, &merge->heap[merge->count], sizeof *first);
        }
        sift_down(merge);
        if (first->reader)
            return &first->reader->frame;
    }
    report_empty_archives(merge);
    return NULL;
}

const char *merge_position(const Merge *merge, double *share)
{
    *share = input_file_share_read(merge->heap->reader->file);
    return merge->heap->file->name;
}

void merge_free(Merge *merge)
{
    for (size_t at = 0; at < merge->count; at++)
        close_piece(merge, &merge->heap[at]);
    input_file_close(merge->spare.input);
    free(merge->heap);
    free(merge->files);
    free(merge);
}
