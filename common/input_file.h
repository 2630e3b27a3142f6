/* The bytes of one file or pipe, gunzipped if need be (RFC 1952), with no wait that lacks a limit.
 */
#ifndef COMMON_INPUT_FILE_H
#define COMMON_INPUT_FILE_H

#include "common/base.h"

typedef struct InputFile InputFile;

typedef enum { FILL_DATA, FILL_NOTHING_YET, FILL_END, FILL_FAILED } Fill;

/* "-" is standard input. Return NULL, with errno set, if the file cannot be opened. */
InputFile *input_file_open(const char *path);

/* Add bytes to `buffer`, which holds `*length` of `size`. Wait for them for `patience` at most. */
Fill input_file_fill(InputFile *file, char *buffer, size_t *length, size_t size, Micros patience);

/* The cause of FILL_FAILED. */
const char *input_file_error(const InputFile *file);

/*
 * Before the first fill: the descriptor of a regular file that is not gzipped, for a caller that
 * can read it faster by itself. Otherwise -1.
 */
int input_file_plain_descriptor(const InputFile *file);

/* From 0 to 1, or negative where the length is not known. */
double input_file_share_read(const InputFile *file);

bool input_file_is_stream(const InputFile *file);

/* Differs from file to file, and when a file is changed. 0 for a stream. */
uint64_t input_file_identity(const InputFile *file);

void input_file_close(InputFile *file);

#endif
