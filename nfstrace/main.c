/* nfstrace: rpcspy's records in, opens and names out. */
#include "common/diag.h"
#include "common/input.h"
#include "common/signals.h"
#include "nfstrace/fold.h"
#include "nfstrace/lookahead.h"
#include "nfstrace/pace.h"
#include "nfstrace/sieve.h"
#include "nfstrace/state/state.h"

/* How many lines may pass between two looks at the clock and the signals. */
enum { BATCH_LINES = 1024 };

typedef struct {
    Trace trace;
    Input *input;
    State *state; /* NULL without --state */
    Lookahead lookahead;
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

/* False if the run must end. */
static bool take_line(Run *run, Slice line)
{
    const Transaction *transaction =
        lookahead_parse(&run->lookahead, line, run->input, run->trace.inference);

    if (!transaction) {
        input_reject_record(run->input, line);
        return true;
    }

    if (run->state && !state_admits(run->state, run->input, transaction))
        return state_tend(run->state);
    if (transaction->status != STATUS_NOREPLY && !transaction->is_event)
        run->last_time = transaction->time;
    trace_feed(&run->trace, transaction);
    output_count_input(run->trace.output);
    if (run->trace.map)
        output_count_input(run->trace.map);
    return !run->state || state_tend(run->state);
}

static void use_silence(Run *run)
{
    Micros now;

    /* With a state, the records must not depend on where the input pauses. */
    if (!run->state && pace_silence(&run->pace, run->trace.transactions, run->last_time, &now))
        trace_advance(&run->trace, now);
    each_output(&run->trace, output_flush);
}

/* True at the input's end; false if a signal came, or the output failed or lost its reader. */
static bool read_input(Run *run)
{
    bool stopped = false;

    for (;;) {
        InputEvent event = INPUT_LINE;
        Slice line;

        for (int lines = 0;
             lines < BATCH_LINES && (event = input_next(run->input, &line)) == INPUT_LINE; lines++)
            if (!take_line(run, line))
                return false;
        if (event == INPUT_IDLE)
            use_silence(run);
        if (!each_output(&run->trace, output_tick) || (run->state && !state_tend(run->state)))
            return false;
        if (event == INPUT_END)
            return !stopped;
        if (signals_take_summary_request())
            trace_report(&run->trace, input_skipped(run->input));
        if (!stopped && pace_must_stop(&run->pace, input_is_stream(run->input))) {
            stopped = true;
            input_stop(run->input);
            complain("stopped by a signal before the end of the input");
        }
    }
}

static int finish(Run *run, bool at_end)
{
    Trace *trace = &run->trace;
    bool failed = input_failed(run->input), written;

    if (trace->settings.blind_spots)
        blind_spots_write(&trace->blind_spots, trace->output, trace->settings.json);
    if (run->state)
        failed |= !state_close(run->state, at_end);
    else
        trace_finish(trace);
    written = each_output(trace, output_flush);
    failed |= output_close(trace->output) != EXIT_DONE;
    failed |= trace->map && output_close(trace->map) != EXIT_DONE;
    /* One line is enough for a file that was missing or of the wrong kind. */
    if (written && (failed ? trace->transactions || input_skipped(run->input)
                           : !trace->settings.quiet && !trace->diagnosis))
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
    if (settings_skip_inference(settings)) {
        status = settings->identify ? sieve_identify(settings->identify)
                 : settings->unpack ? sieve_unpack(settings->unpack)
                 : settings->fold   ? fold_file(settings->fold)
                                    : fold_into(settings->fold_into);
        trace_free(&run.trace);
        return status;
    }
    trace_start(&run.trace);
    if (settings->state)
        run.state = state_open(&run.trace);
    else
        open_outputs(&run.trace);
    run.input = input_new(settings->inputs, settings->input_count);
    if (settings->state && !settings->finish)
        input_leave_unfinished_lines(run.input);
    signals_catch();
    status = finish(&run, read_input(&run));
    input_free(run.input);
    trace_free(&run.trace);
    return status;
}
