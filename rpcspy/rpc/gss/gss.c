#include "rpcspy/rpc/gss/gss.h"

#include <stdlib.h>

#include "rpcspy/limits.h"
#include "rpcspy/rpc/gss/contexts.h"
#include "rpcspy/rpc/gss/tokens.h"

enum { CALL_CREDENTIAL = 24, REPLY_VERIFIER = 12, AUTH_BYTES_MAX = 400, GSS_S_COMPLETE = 0 };

struct Gss {
    const Keytab *keytab;
    SealedReport *report;
    Counters *counters;
    ContextTable contexts;
    char *copy; /* of the last message that was decrypted */
    size_t capacity;
    Extent extent;
};

Gss *gss_new(const Keytab *keytab, SealedReport *report, Counters *counters)
{
    Gss *gss = allocate(sizeof *gss);

    *gss = (Gss){.keytab = keytab, .report = report, .counters = counters};
    return gss;
}

static void drop_copy(Gss *gss)
{
    if (gss->copy)
        explicit_bzero(gss->copy, gss->capacity);
    free(gss->copy);
}

void gss_free(Gss *gss)
{
    contexts_free(&gss->contexts);
    drop_copy(gss);
    free(gss);
}

static void note(const Gss *gss, const Flow *flow, SealedReason reason, const char *key)
{
    if (gss->report)
        sealed_note(gss->report, reason, key, &flow->source, 1);
}

static bool has_keys(const GssContext *context)
{
    return context && context->keys.session;
}

static bool protects_body(const CallHeader *call)
{
    return call->gss_procedure == GSS_PROCEDURE_DATA &&
           (call->gss_service == GSS_SERVICE_INTEGRITY || call->gss_service == GSS_SERVICE_PRIVACY);
}

/* A call's verifier is the checksum of all that comes before it. */
typedef struct {
    Slice handle, header, verifier;
    Cursor body;
} SignedCall;

/* False unless the message holds all of it up to the body. */
static bool read_signed_call(SignedCall *call, const Message *message)
{
    cursor_open(&call->body, message, CALL_CREDENTIAL + 4, message->length);
    cursor_skip_opaque(&call->body);
    call->header = (Slice){(const char *)message->extents->bytes, cursor_offset(&call->body)};
    cursor_skip(&call->body, 4);
    call->verifier = cursor_opaque(&call->body, AUTH_BYTES_MAX);
    call->handle = gss_handle_of(message);
    return cursor_ok(&call->body) && cursor_offset(&call->body) <= message->extents->length;
}

static bool is_signer(const GssContext *context, const SignedCall *call)
{
    return has_keys(context) && token_verify(&context->keys, call->verifier, call->header);
}

static GssContext *find_signer(const Gss *gss, const Flow *flow, const SignedCall *call)
{
    GssContext *context = contexts_find(&gss->contexts, flow, call->handle);
    GssContext *similar[SIMILAR_CONTEXTS_MAX];

    if (is_signer(context, call))
        return context;
    for (size_t at = contexts_similar(&gss->contexts, flow, call->handle, similar); at > 0; at--)
        if (is_signer(similar[at - 1], call))
            return similar[at - 1];
    return NULL;
}

static void explain_no_signer(const Gss *gss, const Flow *flow, Slice handle)
{
    const GssContext *context = contexts_find(&gss->contexts, flow, handle);

    if (!context)
        note(gss, flow, SEALED_NO_CONTEXT, "");
    else if (has_keys(context))
        note(gss, flow, SEALED_GSS_CHECKSUM, "");
    else
        note(gss, flow, context->keys.failure, context->keys.name);
}

bool gss_needs_whole_call(const Gss *gss, const Flow *flow, const Message *call,
                          const CallHeader *header)
{
    SignedCall signed_call;

    return gss->keytab && (header->gss_procedure == GSS_PROCEDURE_INIT ||
                           (protects_body(header) && read_signed_call(&signed_call, call) &&
                            find_signer(gss, flow, &signed_call)));
}

bool gss_needs_whole_reply(const GssCall *held, const CallHeader *call)
{
    return held->context && (protects_body(call) || call->gss_procedure == GSS_PROCEDURE_INIT);
}

/* What follows a message's RPC header, and the contexts that may have protected it. */
typedef struct {
    const Flow *flow;
    const GssContext *contexts[2];
    Cursor cursor;
    Message *message;
    Body *body;
} Wrapped;

/* What the capture lacks cannot be checked, and is decoded as it would be without a keytab. */
static void check_integrity(const Gss *gss, Wrapped *wrapped)
{
    Slice data = cursor_opaque(&wrapped->cursor, UINT32_MAX);
    Slice checksum = cursor_opaque(&wrapped->cursor, AUTH_BYTES_MAX);

    if (wrapped->cursor.state == CURSOR_CUT)
        return;
    for (size_t at = 0; at < COUNT_OF(wrapped->contexts); at++)
        if (has_keys(wrapped->contexts[at]) &&
            token_verify(&wrapped->contexts[at]->keys, checksum, data))
            return;
    wrapped->body->state = CURSOR_INVALID;
    note(gss, wrapped->flow, SEALED_GSS_CHECKSUM, "");
}

/* Copy what comes before the token, and return the room for the token itself. */
static char *begin_copy(Gss *gss, const Message *message, Slice token)
{
    const char *start = (const char *)message->extents->bytes;
    size_t before = (size_t)(token.bytes - start);

    if (before + token.length > gss->capacity) {
        drop_copy(gss);
        gss->capacity = 2 * (before + token.length);
        gss->copy = allocate(gss->capacity);
    }
    return mempcpy(gss->copy, start, before);
}

/* The plaintext starts with a sequence number, which a retransmission changes. */
static bool unwrap(Gss *gss, Wrapped *wrapped, const GssContext *context, Slice token)
{
    Slice plain = token_unwrap(&context->keys, token, begin_copy(gss, wrapped->message, token));
    uint32_t start;

    if (plain.length < 4)
        return false;
    start = (uint32_t)(plain.bytes - gss->copy);
    *wrapped->body = (Body){start + 4, start + (uint32_t)plain.length, CURSOR_OK};
    gss->extent = (Extent){(const uint8_t *)gss->copy, 0, wrapped->body->end};
    *wrapped->message = (Message){&gss->extent, 1, wrapped->message->length};
    return true;
}

static void decrypt_body(Gss *gss, Wrapped *wrapped)
{
    Slice token = cursor_opaque(&wrapped->cursor, UINT32_MAX);

    if (wrapped->cursor.state == CURSOR_CUT ||
        cursor_offset(&wrapped->cursor) > wrapped->message->extents->length) {
        note(gss, wrapped->flow, SEALED_GSS_INCOMPLETE, "");
        return;
    }
    for (size_t at = 0; token.length > 0 && at < COUNT_OF(wrapped->contexts); at++)
        if (has_keys(wrapped->contexts[at]) && unwrap(gss, wrapped, wrapped->contexts[at], token))
            return;
    note(gss, wrapped->flow, SEALED_GSS_CHECKSUM, "");
}

static void open_body(Gss *gss, Wrapped *wrapped, const CallHeader *call)
{
    if (!protects_body(call))
        return;
    if (call->gss_service == GSS_SERVICE_PRIVACY)
        decrypt_body(gss, wrapped);
    else
        check_integrity(gss, wrapped);
}

/* The context joins the table only once the server has accepted it. */
static GssContext *begin_context(const Gss *gss, Cursor *arguments)
{
    GssContext *context = context_new();

    establish_request(&context->keys, gss->keytab, cursor_opaque(arguments, UINT32_MAX));
    return context;
}

static GssContext *hold_signer(Gss *gss, const Flow *flow, const SignedCall *call)
{
    GssContext *context = find_signer(gss, flow, call);

    if (!context)
        return NULL;
    queue_renew(&gss->contexts.by_use, &context->by_use);
    return context_hold(context);
}

GssCall gss_open_call(Gss *gss, const Flow *flow, Message *message, CallHeader *header)
{
    bool is_data = header->gss_procedure == GSS_PROCEDURE_DATA;
    GssContext *context = NULL;
    SignedCall call;

    if (!gss->keytab || !read_signed_call(&call, message)) {
        if (is_data)
            note(gss, flow, gss->keytab ? SEALED_GSS_INCOMPLETE : SEALED_NO_KEYTAB, "");
    } else if (header->gss_procedure == GSS_PROCEDURE_INIT) {
        context = begin_context(gss, &call.body);
    } else if ((context = hold_signer(gss, flow, &call))) {
        open_body(gss, &(Wrapped){flow, {context}, call.body, message, &header->body}, header);
    } else if (is_data) {
        explain_no_signer(gss, flow, call.handle);
    }
    return (GssCall){.context = context};
}

/* RFC 2203, section 5.2.3.1: a handle, two statuses, a window and a token. */
static void complete_context(Gss *gss, const Flow *flow, GssContext *context, Cursor *results)
{
    Slice handle = cursor_opaque(results, AUTH_BYTES_MAX);
    uint32_t status = cursor_u32(results);

    if (!cursor_ok(results) || status != GSS_S_COMPLETE || handle.length == 0)
        return;
    cursor_skip(results, 8);
    establish_reply(&context->keys, gss->keytab, cursor_opaque(results, UINT32_MAX));
    gss->counters->evicted_contexts += contexts_add(&gss->contexts, context, flow, handle);
}

OUT_OF_LINE void gss_open_reply(Gss *gss, const Flow *flow, const GssCall *held,
                                const CallHeader *call, Message *message, ReplyHeader *header)
{
    Wrapped results = {flow, {held->resent_under, held->context}, {0}, message, &header->body};

    if (header->refusal || !held->context)
        return;
    cursor_open(&results.cursor, message, REPLY_VERIFIER + 4, message->length);
    cursor_skip_opaque(&results.cursor);
    cursor_skip(&results.cursor, 4);
    if (call->gss_procedure == GSS_PROCEDURE_INIT)
        complete_context(gss, flow, held->context, &results.cursor);
    else if (call->gss_procedure == GSS_PROCEDURE_DESTROY)
        contexts_remove(&gss->contexts, held->context);
    else
        open_body(gss, &results, call);
}

void gss_note_retransmission(Gss *gss, GssCall *held, const Flow *flow, const Message *call)
{
    SignedCall signed_call;
    GssContext *context;

    if (!gss->keytab || !read_signed_call(&signed_call, call) ||
        !(context = hold_signer(gss, flow, &signed_call)))
        return;
    if (!held->context)
        held->context = context_hold(context);
    context_release(held->resent_under);
    held->resent_under = context;
}

OUT_OF_LINE Slice gss_principal(const GssCall *held)
{
    return has_keys(held->context) ? slice_of(held->context->keys.name) : (Slice){0};
}

OUT_OF_LINE void gss_release(GssCall *held)
{
    context_release(held->context);
    context_release(held->resent_under);
}
