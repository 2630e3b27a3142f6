#include "rpcspy/rpc/header.h"

#include <rpc/rpc.h>

enum { CALL_FIXED_BYTES = 24, LOW_FLAVORS = 16, VENDOR_FLAVORS = 200000, FLAVORS_END = 400100 };

/* A word that is not available reads as `otherwise`, a value that passes its test. */
static inline uint32_t word_or(const uint8_t *bytes, size_t available, size_t index,
                               uint32_t otherwise)
{
    return 4 * index + 4 <= available ? load32(bytes + 4 * index) : otherwise;
}

static inline bool could_be_auth(const uint8_t *bytes, size_t available, size_t index)
{
    uint32_t flavor = word_or(bytes, available, index, AUTH_NONE);

    return (flavor < LOW_FLAVORS || (flavor >= VENDOR_FLAVORS && flavor < FLAVORS_END)) &&
           word_or(bytes, available, index + 1, 0) <= MAX_AUTH_BYTES;
}

static inline bool could_be_reply(const uint8_t *bytes, size_t available)
{
    uint32_t acceptance = word_or(bytes, available, 2, MSG_ACCEPTED);

    if (acceptance == MSG_ACCEPTED)
        return could_be_auth(bytes, available, 3);
    return acceptance == MSG_DENIED && word_or(bytes, available, 3, 0) <= AUTH_ERROR &&
           word_or(bytes, available, 4, 0) <= UINT8_MAX;
}

RpcKind rpc_kind(const uint8_t *bytes, size_t available)
{
    uint32_t direction = word_or(bytes, available, 1, UINT32_MAX);
    uint32_t rpc_version = word_or(bytes, available, 2, RPC_MSG_VERSION);

    if (direction == CALL)
        return rpc_version > 0 && rpc_version <= UINT8_MAX ? RPC_CALL : RPC_NEITHER;
    return direction == REPLY && could_be_reply(bytes, available) ? RPC_REPLY : RPC_NEITHER;
}

RpcKind rpc_kind_strictly(const uint8_t *bytes, size_t available)
{
    RpcKind kind = rpc_kind(bytes, available);
    bool sound_call = word_or(bytes, available, 2, RPC_MSG_VERSION) == RPC_MSG_VERSION &&
                      word_or(bytes, available, 3, 1) != 0 && could_be_auth(bytes, available, 6);

    return kind == RPC_CALL && !sound_call ? RPC_NEITHER : kind;
}

static void read_sys_credential(Cursor *credential, CallHeader *header)
{
    cursor_skip(credential, 4);
    cursor_skip_opaque(credential);
    header->uid = cursor_u32(credential);
    header->uid_state = cursor_ok(credential) ? UID_KNOWN : UID_NOT_HELD;
}

static void read_gss_credential(Cursor *credential, CallHeader *header)
{
    cursor_skip(credential, 4);
    header->gss_procedure = cursor_u32(credential);
    header->gss_sequence = cursor_u32(credential);
    header->gss_service = cursor_u32(credential);
}

static void read_credential(Cursor *cursor, const Message *message, CallHeader *header)
{
    Cursor credential;
    uint32_t length, start;

    header->flavor = cursor_u32(cursor);
    header->has_flavor = cursor_ok(cursor);
    header->uid_state = cursor_ok(cursor) && header->flavor != AUTH_SYS ? UID_NONE : UID_NOT_HELD;
    length = cursor_at_most(cursor, MAX_AUTH_BYTES);
    start = cursor_offset(cursor);
    cursor_skip(cursor, length);
    if (!cursor_ok(cursor))
        return;
    cursor_open(&credential, message, start, start + length);
    if (header->flavor == AUTH_SYS)
        read_sys_credential(&credential, header);
    else if (header->flavor == RPCSEC_GSS)
        read_gss_credential(&credential, header);
}

static void skip_verifier(Cursor *cursor)
{
    cursor_skip(cursor, 4);
    cursor_skip(cursor, cursor_at_most(cursor, MAX_AUTH_BYTES));
}

/* Under integrity, the body lies in an opaque, after a sequence number and before a checksum. */
static uint32_t enter_gss_body(Cursor *cursor, const CallHeader *call)
{
    uint32_t length, end;

    if (call->gss_service == GSS_SERVICE_NONE)
        return cursor->limit;
    if (call->gss_service != GSS_SERVICE_INTEGRITY) {
        cursor_fail(cursor,
                    call->gss_service == GSS_SERVICE_PRIVACY ? CURSOR_SEALED : CURSOR_INVALID);
        return cursor->limit;
    }
    length = cursor_u32(cursor);
    if (length < 4 || length > cursor_remaining(cursor))
        cursor_fail(cursor, CURSOR_INVALID);
    end = cursor_offset(cursor) + length;
    cursor_skip(cursor, 4);
    return cursor_ok(cursor) ? end : cursor->limit;
}

static inline Body find_body(Cursor *cursor, const CallHeader *call)
{
    uint32_t end = cursor->limit;

    if (call->flavor == RPCSEC_GSS && call->gss_procedure == GSS_PROCEDURE_DATA)
        end = enter_gss_body(cursor, call);
    return (Body){cursor_offset(cursor), end, cursor->state};
}

static inline void read_fixed_part(const uint8_t *bytes, CallHeader *header)
{
    *header = (CallHeader){0};
    header->xid = load32(bytes);
    header->rpc_version = load32(bytes + 8);
    header->program = load32(bytes + 12);
    header->version = load32(bytes + 16);
    header->procedure = load32(bytes + 20);
}

OUT_OF_LINE static bool read_any_call(const Message *message, CallHeader *header)
{
    Cursor cursor;
    const uint8_t *fixed;

    cursor_open(&cursor, message, 0, message->length);
    fixed = cursor_take(&cursor, CALL_FIXED_BYTES);
    if (!fixed)
        return false;
    read_fixed_part(fixed, header);
    read_credential(&cursor, message, header);
    skip_verifier(&cursor);
    header->body = find_body(&cursor, header);
    return true;
}

/* The usual header, with AUTH_SYS and an empty verifier, needs no cursor. */
bool rpc_read_call(const Message *message, CallHeader *header)
{
    enum { FLAVOR = CALL_FIXED_BYTES, LENGTH = 28, CREDENTIAL = 32, NAME_LENGTH = 36, NAME = 40 };
    const uint8_t *bytes;
    uint64_t verifier, uid;

    if (!message->count || message->extents->length < NAME ||
        load32(message->extents->bytes + FLAVOR) != AUTH_SYS)
        return read_any_call(message, header);
    bytes = message->extents->bytes;
    verifier = CREDENTIAL + xdr_padded(load32(bytes + LENGTH));
    uid = NAME + xdr_padded(load32(bytes + NAME_LENGTH));
    if (verifier > CREDENTIAL + MAX_AUTH_BYTES || uid + 8 > verifier ||
        verifier + 8 > message->extents->length || load32(bytes + verifier + 4) != 0)
        return read_any_call(message, header);
    read_fixed_part(bytes, header);
    header->flavor = AUTH_SYS;
    header->has_flavor = true;
    header->uid = load32(bytes + uid);
    header->uid_state = UID_KNOWN;
    header->body = (Body){(uint32_t)verifier + 8, message->length, CURSOR_OK};
    return true;
}

static void read_range(Cursor *cursor, ReplyHeader *header)
{
    header->low = cursor_u32(cursor);
    header->high = cursor_u32(cursor);
    header->has_range = cursor_ok(cursor);
}

static void read_denial(Cursor *cursor, ReplyHeader *header)
{
    uint32_t why = cursor_at_most(cursor, AUTH_ERROR);

    if (!cursor_ok(cursor))
        return;
    if (why == RPC_MISMATCH) {
        header->refusal = "rpc_mismatch";
        read_range(cursor, header);
    } else {
        header->refusal = "auth_error";
        header->reason = cursor_u32(cursor);
        header->has_reason = cursor_ok(cursor);
    }
}

static void read_acceptance(Cursor *cursor, ReplyHeader *header)
{
    static const char *const refusals[] = {[PROG_UNAVAIL] = "prog_unavail",
                                           [PROG_MISMATCH] = "prog_mismatch",
                                           [PROC_UNAVAIL] = "proc_unavail",
                                           [GARBAGE_ARGS] = "garbage_args",
                                           [SYSTEM_ERR] = "system_err"};
    uint32_t outcome;

    skip_verifier(cursor);
    outcome = cursor_at_most(cursor, SYSTEM_ERR);
    header->refusal = refusals[outcome];
    if (outcome == PROG_MISMATCH)
        read_range(cursor, header);
}

OUT_OF_LINE static void read_any_reply(const Message *message, const CallHeader *call,
                                       ReplyHeader *header)
{
    const Extent *head = message->extents;
    bool bare = word_or(head->bytes, head->length, 3, RPCSEC_GSS) != RPCSEC_GSS;
    Cursor cursor;

    *header = (ReplyHeader){0};
    cursor_open(&cursor, message, 8, message->length);
    if (cursor_u32(&cursor) == MSG_DENIED)
        read_denial(&cursor, header);
    else
        read_acceptance(&cursor, header);
    if (header->refusal)
        cursor_fail(&cursor, CURSOR_ABSENT);
    else if (!cursor_ok(&cursor))
        header->refusal = "?";
    else if (call->has_flavor ? call->flavor == RPCSEC_GSS && call->gss_service == 0 : !bare)
        cursor_fail(&cursor, CURSOR_CUT); /* how the results are wrapped is not known */
    header->body = find_body(&cursor, call);
}

/* The usual reply is accepted, has an empty verifier and tells of success: four words of zero. */
void rpc_read_reply(const Message *message, const CallHeader *call, ReplyHeader *header)
{
    enum { RESULTS = 24 };
    const Extent *head = message->extents;

    if (head->length >= RESULTS && call->flavor != RPCSEC_GSS &&
        (load64(head->bytes + 8) | load64(head->bytes + 16)) == 0)
        *header = (ReplyHeader){.body = {RESULTS, message->length, CURSOR_OK}};
    else
        read_any_reply(message, call, header);
}
