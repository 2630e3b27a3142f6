/* Puts in order the parts of a series that a crash left unfinished. */
#ifndef COMMON_OUTPUT_REPAIR_H
#define COMMON_OUTPUT_REPAIR_H

#include "common/output/series.h"

/*
 * Cut and publish the parts of a series that has just been opened. Parts with no owner keep every
 * whole record. Those of the owner of `saved` lose all that lies beyond it, since their input will
 * be read again. Those of another owner are refused. On failure it has said why.
 */
bool repair_series(Series *series, SeriesMark saved);

#endif
