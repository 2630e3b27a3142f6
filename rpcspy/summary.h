/* The account on standard error of what was seen and what was missed. */
#ifndef RPCSPY_SUMMARY_H
#define RPCSPY_SUMMARY_H

#include "rpcspy/counters.h"

void summary_print(const Counters *counters, uint64_t pending_calls);

/* The share of all transactions that gave no record, from 0 to 1. */
double summary_share_missed(const Counters *counters);

#endif
