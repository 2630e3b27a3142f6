/*
 * The first reading of a COMPOUND (RFC 8881, 16.2 and 19.2). Call and reply are walked side by
 * side, and either goes on where the other was cut, since each names the operations.
 */
#include "rpcspy/programs/nfs4_compound.h"
#include "rpcspy/programs/nfs4_types.h"

const Operation nfs4_unreadable = {"compound", .traits = STOPS_READING};
static const Operation illegal = {.name = "illegal"};

/* Busiest first. */
static const Operation *const topics[] = {
    nfs4_handle_operations,    nfs4_data_operations, nfs4_open_operations,
    nfs4_directory_operations, nfs4_lock_operations, nfs4_session_operations,
    nfs4_copy_operations,      nfs4_pnfs_operations,
};

typedef struct {
    Compound *compound;
    Side *call, *reply;
    uint32_t called, answered; /* how many steps each message has; 0 where that is not held */
    Step *current, *saved;
} Scan;

static const Operation *operation_of(uint32_t opcode, bool is_callback)
{
    if (is_callback) {
        if (opcode < NFS4_CALLBACK_OPCODES && nfs4_callback_operations[opcode].name)
            return &nfs4_callback_operations[opcode];
    } else if (opcode < NFS4_OPCODES) {
        for (size_t topic = 0; topic < COUNT_OF(topics); topic++)
            if (topics[topic][opcode].name)
                return &topics[topic][opcode];
    }
    return opcode == NFS4_ILLEGAL ? &illegal : &nfs4_unreadable;
}

/* Returns whether the number of operations is held. */
static bool read_call_header(Scan *scan, Exchange *exchange)
{
    Compound *compound = scan->compound;
    Cursor *body = &scan->call->body;
    uint32_t minor_version;

    compound->tag = cursor_opaque(body, NFS_TEXT_MAX);
    minor_version = cursor_at_most(body, INT32_MAX);
    if (cursor_ok(body))
        exchange->minor_version = (int32_t)minor_version;
    compound->callback_ident = compound->is_callback ? cursor_u32(body) : 0;
    scan->called = nfs4_count(body);
    return cursor_ok(body);
}

/* The status is that of the last result, so the header alone says how far the server got. */
static bool read_reply_header(Scan *scan)
{
    Compound *compound = scan->compound;
    Cursor *body = &scan->reply->body;

    compound->status = cursor_u32(body);
    compound->status_held = cursor_ok(body);
    cursor_skip_opaque(body);
    scan->answered = nfs4_count(body);
    compound->succeeded = scan->answered;
    compound->stopped = NO_STEP;
    compound->refused = false;
    if (!cursor_ok(body)) {
        if (compound->status_held && compound->status == 0 && body->state == CURSOR_CUT)
            compound->succeeded = NO_STEP;
        return false;
    }
    if (compound->status != 0) {
        compound->refused = scan->answered == 0;
        compound->succeeded = compound->stopped = scan->answered - !compound->refused;
    }
    return true;
}

static void scan_arguments(Scan *scan, Step *step)
{
    step->arguments = cursor_offset(&scan->call->body);
    if (step->operation->arguments)
        step->operation->arguments(scan->call, step);
}

/* Nothing in the reply from this step on can be believed. */
static void distrust_reply(Scan *scan, uint32_t index)
{
    cursor_fail(&scan->reply->body, CURSOR_INVALID);
    scan->compound->succeeded = LESSER(scan->compound->succeeded, index);
    scan->compound->stopped = NO_STEP;
}

static void scan_results(Scan *scan, Step *step, uint32_t index, uint32_t told)
{
    Compound *compound = scan->compound;
    Cursor *body = &scan->reply->body;
    uint32_t status = cursor_u32(body);

    if (!cursor_ok(body))
        return;
    if (told != step->opcode && (told != NFS4_ILLEGAL || status == 0)) {
        distrust_reply(scan, index);
        return;
    }
    step->results = cursor_offset(body);
    if (status != 0) {
        compound->status = status;
        compound->succeeded = compound->stopped = index;
        scan->answered = index + 1;
        return;
    }
    if (index == compound->stopped) {
        /* The last result is good, so the server gave up before the next operation. */
        compound->succeeded = ++compound->stopped;
        compound->refused = true;
    }
    if (step->operation->results)
        step->operation->results(scan->reply, step);
}

static void follow_handles(Scan *scan, Step *step)
{
    if (step_sets_handle(step))
        scan->current = step;
    else if (step->operation->traits & SAVES_HANDLE)
        scan->saved = scan->current;
    else if (step->operation->traits & RESTORES_HANDLE)
        scan->current = scan->saved;
}

static void begin_step(const Scan *scan, Step *step, const Operation *operation, uint32_t opcode)
{
    step->operation = operation;
    step->command = operation->traits & NAMED_BY_ARGUMENTS ? nfs4_unreadable.name : operation->name;
    step->current = scan->current;
    step->saved = scan->saved;
    step->handle = (Slice){NULL, 0};
    step->opcode = opcode;
    step->arguments = step->results = step->callback_program = 0;
    step->open_way = OPEN_UNSEEN;
    step->head = NULL;
}

/* Returns false where neither message has the step. */
static bool scan_step(Scan *scan, Step *step, uint32_t index)
{
    uint32_t asked = index < scan->called ? cursor_u32(&scan->call->body) : 0;
    uint32_t told = index < scan->answered ? cursor_u32(&scan->reply->body) : 0;
    bool in_call = index < scan->called && cursor_ok(&scan->call->body);
    bool in_reply = index < scan->answered && cursor_ok(&scan->reply->body);
    uint32_t opcode = in_call ? asked : told;

    /* A server answers ILLEGAL to an operation that it does not know, which hides the name. */
    if (!in_call && (!in_reply || told == NFS4_ILLEGAL))
        return false;
    begin_step(scan, step, operation_of(opcode, scan->compound->is_callback), opcode);
    if (in_call)
        scan_arguments(scan, step);
    if (in_reply)
        scan_results(scan, step, index, told);
    follow_handles(scan, step);
    return true;
}

/* Returns whether the last step hides whatever follows it. */
static bool scan_steps(Scan *scan, Exchange *exchange)
{
    Compound *compound = scan->compound;
    uint32_t listed = GREATER(scan->called, scan->answered), count = 0;
    bool stopped = false;

    while (count < LESSER(listed, NFS4_OPERATIONS_MAX) && !stopped) {
        Step *step = &compound->steps[count];

        if (!scan_step(scan, step, count))
            break;
        if (step->callback_program)
            exchange->callback_program = step->callback_program;
        stopped = step->operation->traits & STOPS_READING;
        count++;
    }
    compound->step_count = count;
    if (count == NFS4_OPERATIONS_MAX && listed > count) {
        exchange->over_limit = true;
        cursor_fail(&scan->call->body, CURSOR_CUT);
        cursor_fail(&scan->reply->body, CURSOR_CUT);
    }
    return stopped;
}

void nfs4_scan(Compound *compound, Side *call, Side *reply, Exchange *exchange)
{
    Scan scan = {compound, call, reply, 0, 0, NULL, NULL};
    bool call_counted = read_call_header(&scan, exchange);
    bool reply_counted = read_reply_header(&scan);
    bool ran_to_end = reply_counted && compound->status == 0;
    uint32_t total = call_counted ? scan.called : ran_to_end ? scan.answered : NO_STEP;

    if (call_counted && scan.answered > scan.called)
        distrust_reply(&scan, 0);
    compound->complete = scan_steps(&scan, exchange) || compound->step_count == total;
    if (call_counted && ran_to_end && compound->stopped == NO_STEP && scan.answered < scan.called)
        distrust_reply(&scan, scan.answered);
    begin_step(&scan, &compound->steps[compound->step_count], &nfs4_unreadable, 0);
    compound->call_state = call->body.state;
    compound->reply_state = reply->body.state;
}
