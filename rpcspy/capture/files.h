/* Reading capture files, one after another as one capture. */
#ifndef RPCSPY_CAPTURE_FILES_H
#define RPCSPY_CAPTURE_FILES_H

#include "rpcspy/run.h"

/* Carry out the whole run, and return its exit status. */
int capture_files(Run *run);

#endif
