/* Remembered spellings, for the two things in a record that are slow to spell. */
#ifndef RPCSPY_DECODE_SPELLING_H
#define RPCSPY_DECODE_SPELLING_H

#include "rpcspy/address.h"

enum { SPELLING_MAX = 47, HOST_SPELLING_BITS = 10, PROGRAM_SPELLINGS = 64 };

/* Each slot holds the last thing that fell on it. All zeros is empty. */
typedef struct {
    struct {
        Address address;
        char text[SPELLING_MAX];
        uint8_t length;
    } hosts[1 << HOST_SPELLING_BITS];
    struct {
        uint32_t number;
        char text[SPELLING_MAX];
    } programs[PROGRAM_SPELLINGS];
} Spellings;

/* May scribble on SPELLING_MAX bytes. */
char *spell_host(Spellings *spellings, char *at, const Address *address);

/* The prefix, with its dot, of a program or version that has no decoder. */
const char *spell_program(Spellings *spellings, uint32_t number);

#endif
