/*
 * A run with --state. Replacing the state file is the one step that commits anything: it says how
 * much input has been used and how much output counts. Output is on the disk before that step and
 * is published after it, so a crash at any moment leaves the two in agreement.
 */
#ifndef NFSTRACE_STATE_STATE_H
#define NFSTRACE_STATE_STATE_H

#include "common/input.h"
#include "nfstrace/trace.h"

typedef struct State State;

/* Load the state into a trace that has been started, and open its outputs. Or end the run. */
State *state_open(Trace *trace);

/* Is this record, the last that `input` gave, one that no run has used? */
bool state_admits(State *state, const Input *input, const Transaction *transaction);

/* Checkpoint if an output asks for it. Call between two records. False if the run must end. */
bool state_tend(State *state);

/* Save for the last time, and free the state. `at_end` is false if reading was broken off. */
bool state_close(State *state, bool at_end);

#endif
