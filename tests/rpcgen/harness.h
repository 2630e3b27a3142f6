/* Hold the decoders against messages that rpcgen and libtirpc encode. */
#ifndef TESTS_RPCGEN_HARNESS_H
#define TESTS_RPCGEN_HARNESS_H

#include <rpc/rpc.h>
#include <stdbool.h>

#include "tests/unit/unit.h"

/* Use this for file data and secrets: the harness sees that a stream need not keep it. */
#define SECRET "TOP-SECRET"

/* The length and bytes of a literal, to initialise variable-length opaque data. */
#define OPAQUE(literal)                \
    {                                  \
        sizeof(literal) - 1, (literal) \
    }

typedef struct {
    xdrproc_t encode;
    const void *value;
    uint32_t held; /* if not 0, the capture holds only so many bytes */
} Encodable;

/* ENCODE(fattr, .size = 1) is a body that holds one fattr. */
#define ENCODE(type, ...) ENCODE_WITH(xdr_##type, (&(type){__VA_ARGS__}))
#define ENCODE_WITH(routine, pointer) \
    ((Encodable){(xdrproc_t)(void (*)(void))(routine), (pointer), 0})
#define NOTHING ENCODE_WITH(xdr_void, NULL)
#define NO_REPLY ((Encodable){0})

static inline Encodable cut_at(uint32_t held, Encodable body)
{
    body.held = held;
    return body;
}

typedef struct {
    uint32_t program, version;
    uint32_t handle_bytes;
} Service;

/*
 * `expected` is the record from its command on, at -d full, with a newline between parts. A `~`
 * marks each key that only -d full shows. It leaves out the core's keys, but may have vers=.
 *
 * The record is checked at every level of detail. Then, with each message cut, holed and shortened
 * at every byte, it must say nothing that the whole one does not. With FUZZ_SEEDS naming a
 * directory, the messages are also written there as input for the decoder fuzzer.
 */
void expect_record(Service service, uint32_t procedure, Encodable call, Encodable reply,
                   const char *expected);

/* Only the check at every level of detail: for messages that are wrong or cut to begin with. */
void expect_text(Service service, uint32_t procedure, Encodable call, Encodable reply,
                 const char *expected);

#endif
