/* The signals by which users steer the output. */
#ifndef COMMON_OUTPUT_REQUESTS_H
#define COMMON_OUTPUT_REQUESTS_H

#include "common/base.h"

/* How many of each have come. Every output keeps its own copy, so that each of them acts. */
typedef struct {
    unsigned rotations, checkpoints;
} Requests;

/* Also turns the signals that a failed write raises into errors. */
void requests_listen(bool to_rotations);
Requests requests_so_far(void);

#endif
