/*
 * How long a client really keeps attributes. Mount options do not show on the wire, but a stat
 * does that comes while the settings say that they are fresh.
 */
#ifndef NFSTRACE_INFER_TRUST_H
#define NFSTRACE_INFER_TRUST_H

#include "common/base.h"

enum { AGE_CLASSES = 16 };

typedef struct {
    uint8_t suspicion[AGE_CLASSES]; /* the evidence that attributes of each age have expired */
    Micros limit;                   /* the least age that is under suspicion */
} Trust;

/* Attributes of this age had surely expired, or may well have been fresh. */
void trust_shake(Trust *trust, Micros age);
void trust_restore(Trust *trust, Micros age);

#endif
