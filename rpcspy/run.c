#include "rpcspy/run.h"

#include <unistd.h>

#include "common/diag.h"
#include "common/signals.h"
#include "rpcspy/privileges.h"
#include "rpcspy/summary.h"

void run_init(Run *run, const Settings *settings, Delivery *delivery)
{
    *run = (Run){.settings = settings, .delivery = delivery};
    signals_catch();
}

static void write_lines(void *context, const char *lines, size_t length)
{
    Run *run = context;

    if (!run->output_ended)
        run->output_ended = !delivery_write(run->delivery, lines, length);
}

static void drop_root(const Run *run)
{
    const Settings *settings = run->settings;

    if (settings->user)
        privileges_drop(settings->user);
    else if (!settings->live.interface || geteuid() != 0)
        return;
    else if (delivery_writes_files(run->delivery))
        complain("warning: staying root to write files; name their owner with -Z");
    else
        privileges_drop_by_default();
}

void run_begin(Run *run)
{
    if (run->engine)
        return;
    drop_root(run);
    delivery_start(run->delivery, run->settings->live.interface != NULL);
    run->engine = engine_new(&run->settings->engine, &run->counters, write_lines, run);
}

bool run_tick_due(const Run *run)
{
    return steady_now() >= run->next_tick;
}

void run_tick(Run *run)
{
    run->next_tick = steady_now() + RUN_TICK;
    if (run->engine) {
        engine_flush(run->engine);
        run->output_ended = run->output_ended || !delivery_tick(run->delivery);
    }
    if (signals_take_summary_request()) {
        summary_print(&run->counters, run->engine ? engine_pending_calls(run->engine) : 0);
        if (run->engine)
            delivery_report(run->delivery);
    }
}

bool run_should_stop(const Run *run)
{
    return signals_stops() > 0 || run->output_ended || run->time_is_up;
}

int run_end(Run *run)
{
    int status;

    if (!run->engine)
        return EXIT_DONE;
    engine_finish(run->engine);
    run->engine = NULL;
    status = delivery_finish(run->delivery);
    if (!run->settings->quiet && !delivery_reader_left(run->delivery)) {
        summary_print(&run->counters, 0);
        delivery_report(run->delivery);
    }
    return status;
}
