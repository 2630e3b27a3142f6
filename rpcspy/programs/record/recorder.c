#include "rpcspy/programs/record/recorder.h"

#include <stdlib.h>

#include "common/table.h"
#include "rpcspy/programs/record/line.h"

enum { BATCH_BYTES = 256 * 1024 / SHRINK, CALLBACK_PROGRAMS = 256 };

/* A line that both threads write costs each a tenth of its time. Processors fetch lines in pairs.
 */
typedef char Apart[2 * CACHE_LINE];

struct Recorder {
    Apart from_the_heap;
    Line line;
    char *batch, *at;
    LineSink *sink;
    void *context;
    Counters shortfalls;                           /* since the last flush */
    uint32_t callback_programs[CALLBACK_PROGRAMS]; /* the last announced on each slot */

    /* The caller's, while all above is the worker's. */
    Apart from_the_worker;
    Worker *worker;
    Counters *counters;
    bool has_queued_compound; /* which may announce a callback program */
    bool shows_credentials;   /* else only RPCSEC_GSS needs the bytes of a call's header */
    Apart from_its_buffers;
};

/* A transaction in the worker's queue, with all that it points to. */
typedef struct {
    Flow flow;
    Micros time, execution_time;
    uint32_t retries, handle_bytes, principal_length;
    bool skewed, differs, has_reply;
    CallHeader call_header;
    ReplyHeader reply_header;
    uint8_t packed[]; /* the call, the reply and the principal */
} Job;

static void write_batch(Recorder *recorder)
{
    size_t length = (size_t)(recorder->at - recorder->batch);

    recorder->at = recorder->batch;
    if (length > 0)
        recorder->sink(recorder->context, recorder->batch, length);
}

static void write_line(Recorder *recorder)
{
    recorder->line.exchange.over_limit |= line_overflowed(&recorder->line);
    recorder->at = line_finish(&recorder->line, recorder->at);
    if (recorder->at - recorder->batch >= BATCH_BYTES)
        write_batch(recorder);
}

static void next_part(Exchange *exchange)
{
    Recorder *recorder = CONTAINER_OF(exchange, Recorder, line.exchange);

    write_line(recorder);
    recorder->line.part++;
    exchange->status = "ok";
}

Recorder *recorder_new(Detail detail, Counters *counters, LineSink *sink, void *context)
{
    Recorder *recorder = allocate_zeroed(sizeof *recorder);

    line_init(&recorder->line, detail);
    recorder->line.exchange.next_part = next_part;
    recorder->batch = recorder->at = allocate(BATCH_BYTES + LINE_BYTES_MAX);
    recorder->sink = sink;
    recorder->context = context;
    recorder->counters = counters;
    recorder->shows_credentials = detail == DETAIL_FULL;
    return recorder;
}

Worker *recorder_start_thread(Recorder *recorder)
{
    return recorder->worker = worker_start(recorder);
}

void recorder_add_clues(Recorder *recorder)
{
    recorder->line.exchange.wants_clues = recorder->shows_credentials = true;
}

void recorder_free(Recorder *recorder)
{
    if (recorder->worker)
        worker_stop(recorder->worker);
    line_free(&recorder->line);
    free(recorder->batch);
    free(recorder);
}

OUT_OF_LINE static void drain(Recorder *recorder)
{
    if (recorder->worker)
        worker_drain(recorder->worker);
    recorder->has_queued_compound = false;
}

void recorder_flush(Recorder *recorder)
{
    Counters *counters = recorder->counters;

    drain(recorder);
    write_batch(recorder);
    counters->cut_messages += recorder->shortfalls.cut_messages;
    counters->invalid_messages += recorder->shortfalls.invalid_messages;
    counters->sealed_messages += recorder->shortfalls.sealed_messages;
    counters->over_limit += recorder->shortfalls.over_limit;
    recorder->shortfalls = (Counters){0};
}

static const Program *program_of(const Recorder *recorder, const CallHeader *call)
{
    const Program *program = program_find(call->program, call->version);

    if (!program && call->program != 0 &&
        recorder->callback_programs[call->program % CALLBACK_PROGRAMS] == call->program)
        return program_find(CALLBACK_PROGRAM, call->version);
    return program;
}

static const Procedure *procedure_of(const Program *program, uint32_t number)
{
    bool listed = program && number < program->procedure_count && program->procedures[number].name;

    return listed ? &program->procedures[number] : NULL;
}

bool recorder_is_one_way(const CallHeader *call)
{
    const Procedure *procedure =
        procedure_of(program_find(call->program, call->version), call->procedure);

    return procedure && procedure->one_way;
}

/* For the caller's thread, which must not run ahead of a callback program's announcement. */
static const Procedure *find_procedure(Recorder *recorder, const CallHeader *call)
{
    if (recorder->has_queued_compound && !program_find(call->program, call->version))
        drain(recorder);
    return procedure_of(program_of(recorder, call), call->procedure);
}

static void open_exchange(Exchange *exchange, const RpcTransaction *transaction)
{
    static const Message no_message;
    static const Body no_body = {.state = CURSOR_ABSENT};

    body_open(&exchange->call.body, transaction->call, &transaction->call_header->body);
    if (transaction->reply)
        body_open(&exchange->reply.body, transaction->reply, &transaction->reply_header->body);
    else
        body_open(&exchange->reply.body, &no_message, &no_body);
    exchange->version = transaction->call_header->version;
    exchange->procedure = transaction->call_header->procedure;
    exchange->handle_bytes = transaction->handle_bytes;
    exchange->status = "ok";
    exchange->minor_version = -1;
    exchange->callback_program = 0;
    exchange->over_limit = false;
}

static void count_shortfall(Counters *counters, CursorState state)
{
    if (state == CURSOR_OK)
        return;
    counters->cut_messages += state == CURSOR_CUT;
    counters->invalid_messages += state == CURSOR_INVALID;
    counters->sealed_messages += state == CURSOR_SEALED;
}

/* NFS commands are bare, but a bare number would say nothing. */
static void name_by_number(Line *line, const Program *program, const CallHeader *call, char *room)
{
    bool has_prefix = program && *program->prefix;

    line->prefix = has_prefix ? program->prefix : program_prefix(&line->names, call->program);
    *format_number(room, call->procedure) = '\0';
    line->exchange.command = room;
}

OUT_OF_LINE static void write_transaction(Recorder *recorder, const RpcTransaction *transaction)
{
    const CallHeader *call = transaction->call_header;
    const Program *program = program_of(recorder, call);
    const Procedure *procedure = procedure_of(program, call->procedure);
    Line *line = &recorder->line;
    Exchange *exchange = &line->exchange;
    char number[FORMAT_NUMBER_MAX + FORMAT_SLACK];

    line->transaction = transaction;
    line->part = 1;
    line->decoded = false;
    line->one_way = procedure && procedure->one_way;
    open_exchange(exchange, transaction);
    if (procedure) {
        line->prefix = program->prefix;
        exchange->command = procedure->name;
        if (procedure->decode)
            procedure->decode(exchange);
        /* RPCSEC_GSS carries its control messages in the body of a NULL call. */
        line->decoded = call->gss_procedure == GSS_PROCEDURE_DATA;
    } else {
        name_by_number(line, program, call, number);
    }
    write_line(recorder);
    exchange->command = NULL;
    count_shortfall(&recorder->shortfalls, exchange->call.body.state);
    count_shortfall(&recorder->shortfalls, exchange->reply.body.state);
    recorder->shortfalls.over_limit += exchange->over_limit;
    if (exchange->callback_program)
        recorder->callback_programs[exchange->callback_program % CALLBACK_PROGRAMS] =
            exchange->callback_program;
}

static void ignore_part(Exchange *exchange)
{
    (void)exchange;
}

void recorder_find_data(Recorder *recorder, const RpcTransaction *transaction, DataSpans *data)
{
    const Procedure *procedure = find_procedure(recorder, transaction->call_header);
    Values muted = {0};
    Exchange exchange;
    Cursor *body = transaction->reply ? &exchange.reply.body : &exchange.call.body;

    exchange.call.values = exchange.call.keys = exchange.call.extras = &muted;
    exchange.reply.values = exchange.reply.keys = exchange.reply.extras = &muted;
    exchange.command = "";
    exchange.wants_clues = false;
    exchange.next_part = ignore_part;
    open_exchange(&exchange, transaction);
    data->count = 0;
    body->data = data;
    if (body->state == CURSOR_CUT)
        return;
    if (cursor_ok(body) && procedure && procedure->decode) {
        procedure->decode(&exchange);
        return;
    }
    data->spans[0].start = cursor_offset(body);
    data->spans[0].end = (transaction->reply ? transaction->reply : transaction->call)->length;
    data->count = 1;
}

const Message *recorder_omit_data(Recorder *recorder, const RpcTransaction *transaction,
                                  KeptBytes *kept)
{
    const Message *message = transaction->reply ? transaction->reply : transaction->call;
    DataSpans data;

    data.count = 0;
    if (message->extents->length > SHORT_MESSAGE)
        recorder_find_data(recorder, transaction, &data);
    return message_select(kept, message, &data);
}

static void run_job(void *recorder, const void *queued)
{
    const Job *job = queued;
    KeptBytes call, reply;
    const uint8_t *at = message_unpack(job->packed, &call);

    if (job->has_reply)
        at = message_unpack(at, &reply);
    write_transaction(
        recorder, &(RpcTransaction){.flow = &job->flow,
                                    .time = job->time,
                                    .execution_time = job->execution_time,
                                    .retries = job->retries,
                                    .handle_bytes = job->handle_bytes,
                                    .skewed = job->skewed,
                                    .differs = job->differs,
                                    .principal = {(const char *)at, job->principal_length},
                                    .call = &call.message,
                                    .call_header = &job->call_header,
                                    .reply = job->has_reply ? &reply.message : NULL,
                                    .reply_header = job->has_reply ? &job->reply_header : NULL});
}

/* False if it is too large for the queue. Each byte that crosses to the worker costs time. */
ALWAYS_INLINE bool queue_transaction(Recorder *recorder, const RpcTransaction *transaction,
                                     const Message *reply)
{
    const CallHeader *call = transaction->call_header;
    Slice principal = transaction->principal;
    size_t most = sizeof(Job) + 2 * sizeof(Message) + message_room(transaction->call) +
                  (reply ? message_room(reply) : 0) + principal.length;
    bool needs_credential = recorder->shows_credentials || call->gss_service;
    uint8_t *at;
    Job *job;

    if (most > WORKER_JOB_MAX)
        return false;
    job = worker_reserve(recorder->worker, most);
    job->flow = *transaction->flow;
    job->time = transaction->time;
    job->execution_time = transaction->execution_time;
    job->retries = transaction->retries;
    job->handle_bytes = transaction->handle_bytes;
    job->principal_length = (uint32_t)principal.length;
    job->skewed = transaction->skewed;
    job->differs = transaction->differs;
    job->has_reply = reply != NULL;
    job->call_header = *call;
    at = message_pack(job->packed, transaction->call, needs_credential ? 0 : call->body.start);
    if (reply) {
        at = message_pack(at, reply, transaction->reply_header->body.start);
        job->reply_header = *transaction->reply_header;
    }
    if (principal.length)
        at = mempcpy(at, principal.bytes, principal.length);
    worker_add(recorder->worker, run_job, at);
    recorder->has_queued_compound |= call->version == 4;
    return true;
}

/* The call has lost its file data already, while it was pending. */
OUT_OF_LINE static bool queue_without_data(Recorder *recorder, const RpcTransaction *transaction)
{
    KeptBytes kept;

    return queue_transaction(recorder, transaction,
                             transaction->reply ? recorder_omit_data(recorder, transaction, &kept)
                                                : NULL);
}

void recorder_write(Recorder *recorder, const RpcTransaction *transaction)
{
    const Message *reply = transaction->reply;

    if (recorder->worker &&
        (reply && message_is_short(reply) ? queue_transaction(recorder, transaction, reply)
                                          : queue_without_data(recorder, transaction)))
        return;
    drain(recorder);
    write_transaction(recorder, transaction);
}

static void write_event(void *context, const void *job)
{
    Recorder *recorder = context;

    recorder->at = line_of_event(&recorder->line, recorder->at, job);
    if (recorder->at - recorder->batch >= BATCH_BYTES)
        write_batch(recorder);
}

void recorder_write_event(Recorder *recorder, const Event *event)
{
    if (recorder->worker)
        worker_add(recorder->worker, write_event,
                   mempcpy(worker_reserve(recorder->worker, sizeof *event), event, sizeof *event));
    else
        write_event(recorder, event);
}
