/* An RPC program is a table of procedures. */
#ifndef RPCSPY_DECODE_PROGRAM_H
#define RPCSPY_DECODE_PROGRAM_H

#include "rpcspy/decode/exchange.h"

typedef struct {
    const char *name;                   /* NULL for a number that is not in use */
    void (*decode)(Exchange *exchange); /* NULL where both bodies are void */
    bool one_way;                       /* no reply is due: the call alone makes the record */
} Procedure;

typedef struct {
    uint32_t number, first_version, last_version;
    const char *prefix; /* of its commands, with the dot; "" for NFS */
    const Procedure *procedures;
    size_t procedure_count;
} Program;

/* The number under which the NFSv4 callback program is listed, whichever the client chose. */
enum { CALLBACK_PROGRAM = 0x40000000 };

/* NULL where there is no decoder. */
const Program *program_find(uint32_t number, uint32_t version);

/* Every program, ended by NULL. */
extern const Program *const programs[];

#endif
