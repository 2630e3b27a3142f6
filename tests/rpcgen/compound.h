/* Build NFSv4 COMPOUNDs out of operations that rpcgen encodes, with the values that tests share. */
#ifndef TESTS_RPCGEN_COMPOUND_H
#define TESTS_RPCGEN_COMPOUND_H

#include "tests/rpcgen/harness.h"

#include "nfs4.h"

/* An operation and its result. The reply ends with the first that fails. */
// NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): tests read best in wire order.
typedef struct {
    uint32_t opcode;
    Encodable arguments;
    uint32_t status;
    Encodable results;
} Op;

typedef struct {
    const Op *ops;
    uint32_t count;
    uint32_t minor;
    char *tag;
    bool is_callback;
} Ops;

#define LENGTH_OF(type, ...) (sizeof((type[]){__VA_ARGS__}) / sizeof(type))

/* To initialise a variable-length array. */
#define ARRAY(type, ...)                       \
    {                                          \
        LENGTH_OF(type, __VA_ARGS__), (type[]) \
        {                                      \
            __VA_ARGS__                        \
        }                                      \
    }
#define WORDS(...) ARRAY(u_int, __VA_ARGS__)

#define OK(opcode, arguments, results) ((Op){opcode, arguments, 0, results})
#define FAILS(opcode, arguments, status) ((Op){opcode, arguments, status, NOTHING})
#define OPS(...) ((Ops){(Op[]){__VA_ARGS__}, LENGTH_OF(Op, __VA_ARGS__), 2, "", false})

#define WORD(number) ENCODE(word4, number)
#define LONG(number) ENCODE(long4, number)
#define TEXT(literal) ENCODE(text4, literal)
#define VALUE(type, variable) ENCODE_WITH(xdr_##type, &(variable))
#define LIST(type, element, ...) \
    ENCODE(type, LENGTH_OF(element, __VA_ARGS__), (element[]){__VA_ARGS__})

/* Opaque data that holds these values, encoded one after another. It lasts until the test ends. */
#define NESTED(...) nested((Encodable[]){__VA_ARGS__}, LENGTH_OF(Encodable, __VA_ARGS__))
bytes4 nested(const Encodable *values, size_t count);

/* Attributes must be given in the order of their numbers. */
typedef struct {
    unsigned number;
    Encodable value;
} Attribute;

#define FATTR(...) fattr_of((Attribute[]){__VA_ARGS__}, LENGTH_OF(Attribute, __VA_ARGS__))
fattr4 fattr_of(const Attribute *attributes, size_t count);

Encodable call_of(const Ops *ops);
Encodable reply_of(const Ops *ops);

/* See expect_record. */
void expect_ops(Ops ops, const char *expected);
void expect_callback(Ops ops, const char *expected);

/* The operation alone, and after a PUTFH of `file`. `expected` leaves out the op= keys. */
void expect_alone(Op op, const char *expected);
void expect_on_file(Op op, const char *expected);

extern const Service nfs4;
extern fh4 file, dir, other;
extern stateid4 stateid, stateid2;
extern const verifier4 verifier;
extern const id4 session, device;
extern const change_info4 change;
extern const netaddr4 address;
extern const owner4 owner;
extern const slot4 slot;

#define FILE_HEX "\"f11e000000\""
#define DIR_HEX "\"d1\""
#define OTHER_HEX "\"07e4\""
#define STATEID_AS(key) key "=\"6162636465666768696a6b6c\", ~" key "_seq=7"
#define STATEID2_AS(key) key "=\"4142434445464748494a4b4c\", ~" key "_seq=8"
#define STATEID STATEID_AS("stateid")
#define STATEID2 STATEID2_AS("stateid")
#define VERIFIER "\"0102030405060708\""
#define SESSION "session=\"30313233343536373839616263646566\""
#define DEVICE "device=\"64646464646464646464646464646431\""
#define CLIENT 0xc11e000000000001
#define CLIENTID "clientid=\"c11e000000000001\""
#define ADDRESS "netid=\"tcp\", uaddr=\"192.0.2.7.8.1\""
#define SLOT "~" SESSION ", ~slot_seq=41, ~slot=2, ~highest_slot=3"
#define DIR_CHANGE "dir_pre_change=100, dir_change=101, ~atomic=1"

#define PUTFH(handle) OK(OP_PUTFH, VALUE(fh4, handle), NOTHING)
#define GETFH(handle) OK(OP_GETFH, NOTHING, VALUE(fh4, handle))
#define BARE(opcode) OK(opcode, NOTHING, NOTHING)

/* A GETATTR of the size alone. */
Op getattr_size(uint64_t size);
Op getattr_of(fattr4 attributes);

#endif
