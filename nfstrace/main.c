/* nfstrace: rpcspy's records in, opens and names out. */
#include "common/input.h"
#include "nfstrace/pace.h"
#include "nfstrace/trace.h"

/* How many lines may pass between two looks at the clock and the signals. */
enum { BATCH_LINES = 1024 };

typedef struct {
    Trace trace;
    Input *input;
    Pace pace;
    Micros last_time; /* of the last reply */
} Run;

static void open_outputs(Trace *trace)
{
    OutputSettings map = settings_of_map(&trace->settings);

    trace->output = output_open(&trace->settings.output);
    trace->map = map.template ? output_open(&map) : NULL;
}

/* Do one thing to each output. False if either can take no more. */
static bool each_output(const Trace *trace, bool action(Output *))
{
    bool ok = action(trace->output);

    return (!trace->map || action(trace->map)) && ok;
}

static void take_line(Run *run, Slice line)
{
    Transaction transaction;

    if (!transaction_parse(&transaction, line)) {
        input_reject_record(run->input, line);
        return;
    }
    if (transaction.status != STATUS_NOREPLY)
        run->last_time = transaction.time;
    trace_feed(&run->trace, &transaction);
    output_count_input(run->trace.output);
    if (run->trace.map)
        output_count_input(run->trace.map);
}

static void use_silence(Run *run)
{
    Micros now;

    if (pace_silence(&run->pace, run->trace.transactions, run->last_time, &now))
        trace_advance(&run->trace, now);
    each_output(&run->trace, output_flush);
}

/* Until the input ends, a signal comes, or the output fails or loses its reader. */
static void read_input(Run *run)
{
    for (;;) {
        InputEvent event = INPUT_LINE;
        Slice line;

        for (int lines = 0;
             lines < BATCH_LINES && (event = input_next(run->input, &line)) == INPUT_LINE; lines++)
            take_line(run, line);
        if (event == INPUT_IDLE)
            use_silence(run);
        if (!each_output(&run->trace, output_tick) || event == INPUT_END)
            return;
        if (pace_must_stop(&run->pace, input_is_stream(run->input)))
            input_stop(run->input);
    }
}

static int finish(Run *run)
{
    Trace *trace = &run->trace;
    bool failed = input_failed(run->input), written;

    trace_finish(trace);
    written = each_output(trace, output_flush);
    failed |= output_close(trace->output) != EXIT_DONE;
    failed |= trace->map && output_close(trace->map) != EXIT_DONE;
    /* One line is enough for a file that was missing or of the wrong kind. */
    if (written && (!failed || trace->transactions || input_skipped(run->input)))
        trace_report(trace, input_skipped(run->input));
    return failed ? EXIT_FAILED : EXIT_DONE;
}

int main(int argc, char **argv)
{
    Run run = {0};
    Settings *settings = &run.trace.settings;
    int status;

    trace_init(&run.trace);
    settings_parse(settings, infer_options(run.trace.inference), argc, argv);
    trace_start(&run.trace);
    open_outputs(&run.trace);
    run.input = input_new(settings->inputs, settings->input_count);
    pace_listen();
    read_input(&run);
    status = finish(&run);
    input_free(run.input);
    trace_free(&run.trace);
    return status;
}
