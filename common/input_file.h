/*
 * The content of one file or pipe, however often it was compressed, and the members of an archive.
 * Nothing is unpacked to disk.
 */
#ifndef COMMON_INPUT_FILE_H
#define COMMON_INPUT_FILE_H

#include "common/base.h"

typedef struct InputFile InputFile;

typedef enum { FILL_DATA, FILL_NOTHING_YET, FILL_END, FILL_FAILED } Fill;

/* "-" is standard input. `path` must last. NULL, with errno set, if it cannot be opened. */
InputFile *input_file_open(const char *path);

/* Add bytes to `buffer`, which holds `*length` of `size`. Wait for them for `patience` at most. */
Fill input_file_fill(InputFile *file, char *buffer, size_t *length, size_t size, Micros patience);

/* Go on from `offset`. False for a stream, a file found to be packed, and beyond the end. */
bool input_file_seek(InputFile *file, uint64_t offset);

typedef struct {
    int descriptor;
    uint64_t offset, size; /* as it was when opened */
} PlainPlace;

/* Where pread finds the next bytes. False unless it is a file that is neither packed nor parked. */
bool input_file_plain_place(const InputFile *file, PlainPlace *place);

/* The cause of FILL_FAILED. */
const char *input_file_error(const InputFile *file);

/* Before the first fill: have a zip or tar give its first member, where it would give itself. */
void input_file_enter_archives(InputFile *file);

/* After a fill: the name of the member being read, or NULL outside an archive. */
const char *input_file_member(const InputFile *file);

/* After a fill: go on to the next member. FILL_DATA if there is one. */
Fill input_file_next_member(InputFile *file);

/* After a fill: where the member lies in the file. 0 if its archive is itself packed. */
uint64_t input_file_member_offset(const InputFile *file);

/* Before the first fill: start with the member there. False, having stayed, if it cannot. */
bool input_file_seek_member(InputFile *file, uint64_t offset);

/* From now on, a regular file holds a descriptor only while it is being filled from. */
void input_file_park(InputFile *file);

/* From 0 to 1, or negative where the length is not known. */
double input_file_share_read(const InputFile *file);

bool input_file_is_stream(const InputFile *file);

/* Differs from file to file, and when a file is changed. 0 for a stream. */
uint64_t input_file_identity(const InputFile *file);

void input_file_close(InputFile *file);

#endif
