/* The stream from which libpcap reads a file: gunzipped, and ticking while a pipe is silent. */
#ifndef RPCSPY_CAPTURE_READER_H
#define RPCSPY_CAPTURE_READER_H

#include <stdio.h>

#include "common/input_file.h"
#include "rpcspy/capture/pcapng.h"
#include "rpcspy/run.h"

/* The buffer fits the processor's second-level cache, where libpcap's copy then finds it. */
enum { READER_BUFFER = 128 * 1024, READER_START = 64 };
_Static_assert(READER_BUFFER / PCAPNG_HEAD + 2 < PCAPNG_AHEAD, "room for a buffer's packets");

typedef struct {
    Run *run;
    InputFile *file;
    const char *error;        /* why the bytes ended early, or NULL */
    char start[READER_START]; /* the first bytes, to say what a foreign file is */
    size_t start_length;
    Pcapng pcapng;
    char buffer[READER_BUFFER];
} Reader;

/* NULL, with errno set, if the file cannot be opened. Close the stream before the reader. */
FILE *reader_open(Reader *reader, Run *run, const char *path);
void reader_close(Reader *reader);

/* What a file is, and what to do, where libpcap could not open it and said `said`. */
const char *reader_diagnosis(const Reader *reader, const char *said);

#endif
