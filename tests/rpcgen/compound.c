#include "tests/rpcgen/compound.h"

#include <stdio.h>

#include "common/base.h"

enum { COMPOUND = 1, MASK_WORDS = 5 };

const Service nfs4 = {100003, 4, 0};
static const Service callbacks = {0x40000000, 1, 0};

fh4 file = OPAQUE("\xf1\x1e\0\0\0"), dir = OPAQUE("\xd1"), other = OPAQUE("\x07\xe4");
stateid4 stateid = {7, "abcdefghijkl"}, stateid2 = {8, "ABCDEFGHIJKL"};
const verifier4 verifier = {"\1\2\3\4\5\6\7\x08"};
const id4 session = {"0123456789abcdef"}, device = {"ddddddddddddddd1"};
const change_info4 change = {TRUE, 100, 101};
const netaddr4 address = {"tcp", "192.0.2.7.8.1"};
const owner4 owner = {CLIENT, OPAQUE("own")};
const slot4 slot = {{"0123456789abcdef"}, 41, 2, 3};

/* Zeroed memory that is never given back, so that helpers can return what they build. */
static void *lasting(size_t size)
{
    static uint64_t arena[1 << 16];
    static size_t used;
    void *taken = arena + used;

    used += size / sizeof *arena + 1;
    assert_true(used < COUNT_OF(arena));
    return taken;
}

static bool encode(XDR *stream, Encodable value)
{
    return value.encode(stream, (void *)value.value);
}

bytes4 nested(const Encodable *values, size_t count)
{
    char bytes[4096];
    XDR stream;

    xdrmem_create(&stream, bytes, sizeof bytes, XDR_ENCODE);
    for (size_t at = 0; at < count; at++)
        assert_true(encode(&stream, values[at]));
    count = xdr_getpos(&stream);
    return (bytes4){(u_int)count, memcpy(lasting(count), bytes, count)};
}

fattr4 fattr_of(const Attribute *attributes, size_t count)
{
    Encodable *values = lasting(count * sizeof *values);
    words4 mask = {0, lasting(MASK_WORDS * sizeof(u_int))};

    for (size_t at = 0; at < count; at++) {
        mask.words4_len = attributes[at].number / 32 + 1;
        mask.words4_val[attributes[at].number / 32] |= 1U << attributes[at].number % 32;
        values[at] = attributes[at].value;
    }
    return (fattr4){mask, nested(values, count)};
}

Op getattr_of(fattr4 attributes)
{
    fattr4 *kept = memcpy(lasting(sizeof attributes), &attributes, sizeof attributes);

    return OK(OP_GETATTR, VALUE(words4, kept->mask), VALUE(fattr4, *kept));
}

Op getattr_size(uint64_t size)
{
    return getattr_of(FATTR({4, LONG(size)}));
}

static bool_t xdr_call(XDR *stream, const Ops *ops)
{
    bool ok = encode(stream, ops->is_callback
                                 ? ENCODE(callback_head4, ops->tag, ops->minor, 0, ops->count)
                                 : ENCODE(call_head4, ops->tag, ops->minor, ops->count));

    for (const Op *op = ops->ops; op < ops->ops + ops->count; op++)
        ok = ok && encode(stream, WORD(op->opcode)) && encode(stream, op->arguments);
    return ok;
}

static bool_t xdr_reply(XDR *stream, const Ops *ops)
{
    reply_head4 head = {0, ops->tag, 0};
    bool ok;

    while (head.count < ops->count && head.status == 0)
        head.status = ops->ops[head.count++].status;
    ok = xdr_reply_head4(stream, &head);
    for (const Op *op = ops->ops; op < ops->ops + head.count; op++)
        ok = ok && encode(stream, ENCODE(word_pair4, op->opcode, op->status)) &&
             encode(stream, op->results);
    return ok;
}

Encodable call_of(const Ops *ops)
{
    return ENCODE_WITH(xdr_call, ops);
}

Encodable reply_of(const Ops *ops)
{
    return ENCODE_WITH(xdr_reply, ops);
}

void expect_ops(Ops ops, const char *expected)
{
    expect_record(ops.is_callback ? callbacks : nfs4, COMPOUND, call_of(&ops), reply_of(&ops),
                  expected);
}

/* The op= keys go last among the arguments: `first`, and then the command's name. */
static void expect_with_outline(Ops ops, const char *expected, const char *first)
{
    const char *end = strstr(expected, "} | ");
    const char *name = expected + (ops.is_callback ? strlen("cb.") : 0);
    char whole[8192];

    assert_non_null(end);
    snprintf(whole, sizeof whole, "%.*s%s%s~op=%.*s%s", (int)(end - expected), expected,
             end[-1] == '{' ? "" : ", ", first, (int)strcspn(name, " "), name, end);
    expect_ops(ops, whole);
}

void expect_callback(Ops ops, const char *expected)
{
    ops.is_callback = true;
    if (ops.count == 1)
        expect_with_outline(ops, expected, "");
    else
        expect_ops(ops, expected);
}

void expect_alone(Op op, const char *expected)
{
    expect_with_outline(OPS(op), expected, "");
}

void expect_on_file(Op op, const char *expected)
{
    expect_with_outline(OPS(PUTFH(file), op), expected, "~op=putfh, ");
}
