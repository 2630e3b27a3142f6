/* The inside of an Output, shared by the code that opens it and the code that writes to it. */
#ifndef COMMON_OUTPUT_SINK_H
#define COMMON_OUTPUT_SINK_H

#include "common/output.h"
#include "common/output/requests.h"
#include "common/output/rotation.h"
#include "common/output/writer.h"

enum { OUTPUT_BUFFER = 64 * 1024 };

typedef enum { OUTPUT_WORKING, OUTPUT_UNWANTED, OUTPUT_FAILED } OutputHealth;

struct Output {
    OutputSettings settings;
    OutputHealth health;
    char *buffer;
    size_t buffered, room;
    Writer writer; /* its descriptor is -1 between two files */

    Series *series; /* NULL for standard output */
    Rotation rotation;
    uint64_t file_records;

    bool held, due;
    uint64_t checkpoint_records; /* since the last one */
    Micros next_checkpoint;      /* on the steady clock; 0 for never */
    Micros next_member;          /* when a gzipped stream must next show what it has */
    Requests served;
};

/* Write what is left, and finish the last file as far as that is possible. */
void output_finish(Output *output);

#endif
