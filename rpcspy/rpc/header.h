/* The headers of RPC messages (RFC 5531), and the wrapping that RPCSEC_GSS adds (RFC 2203). */
#ifndef RPCSPY_RPC_HEADER_H
#define RPCSPY_RPC_HEADER_H

#include "rpcspy/decode/cursor.h"

enum {
    RPC_SIGNATURE_BYTES = 20, /* enough to tell a header, and no message is shorter */
    AUTH_FLAVOR_TLS = 7,      /* RFC 9289 */
};

/* libtirpc has these too, but in a header that needs Kerberos's. */
enum { GSS_PROCEDURE_DATA = 0 };
enum { GSS_SERVICE_NONE = 1, GSS_SERVICE_INTEGRITY, GSS_SERVICE_PRIVACY };

typedef enum { RPC_NEITHER, RPC_CALL, RPC_REPLY } RpcKind;
typedef enum { UID_NONE, UID_KNOWN, UID_NOT_HELD } UidState;

/* Where a message's arguments or results lie. */
typedef struct {
    uint32_t start, end;
    CursorState state;
} Body;

typedef struct {
    uint32_t xid, rpc_version, program, version, procedure;
    uint32_t flavor, uid;
    uint32_t gss_procedure, gss_sequence, gss_service; /* the service is 0 unless all are held */
    bool has_flavor;
    UidState uid_state;
    Body body;
} CallHeader;

typedef struct {
    const char *refusal; /* NULL if the call was carried out */
    bool has_range, has_reason;
    uint32_t low, high, reason;
    Body body;
} ReplyHeader;

static inline bool is_call(const uint8_t *message)
{
    return load32(message + 4) == 0;
}

/* What the first bytes of a message could be, judged by as many as there are, eight at least. */
RpcKind rpc_kind(const uint8_t *bytes, size_t available);

/* As rpc_kind, but for bytes that nothing else vouches for: only version 2, with a credential. */
RpcKind rpc_kind_strictly(const uint8_t *bytes, size_t available);

/* False if the message does not hold the procedure's number. */
bool rpc_read_call(const Message *message, CallHeader *header);
void rpc_read_reply(const Message *message, const CallHeader *call, ReplyHeader *header);

static inline void body_open(Cursor *cursor, const Message *message, const Body *body)
{
    cursor_open(cursor, message, body->start, body->end);
    if (body->state != CURSOR_OK)
        cursor_fail(cursor, body->state);
}

#endif
