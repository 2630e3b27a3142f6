#include "rpcspy/run.h"

#include <signal.h>
#include <unistd.h>

#include "common/diag.h"
#include "rpcspy/privileges.h"
#include "rpcspy/summary.h"

static volatile sig_atomic_t stop_asked, summary_asked;

static void note_signal(int number)
{
    if (number == SIGUSR1)
        summary_asked = true;
    else
        stop_asked = true;
}

void run_init(Run *run, const Settings *settings, Delivery *delivery)
{
    /* These do not restart, so that they break into the wait for a named pipe's writer. */
    struct sigaction stop = {.sa_handler = note_signal};
    struct sigaction summary = {.sa_handler = note_signal, .sa_flags = SA_RESTART};

    *run = (Run){.settings = settings, .delivery = delivery};
    sigaction(SIGINT, &stop, NULL);
    sigaction(SIGTERM, &stop, NULL);
    sigaction(SIGUSR1, &summary, NULL);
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
    return summary_asked || steady_now() >= run->next_tick;
}

void run_tick(Run *run)
{
    run->next_tick = steady_now() + RUN_TICK;
    if (run->engine) {
        engine_flush(run->engine);
        run->output_ended = run->output_ended || !delivery_tick(run->delivery);
    }
    if (summary_asked) {
        summary_asked = false;
        summary_print(&run->counters, run->engine ? engine_pending_calls(run->engine) : 0);
        if (run->engine)
            delivery_report(run->delivery);
    }
}

bool run_should_stop(const Run *run)
{
    return stop_asked || run->output_ended || run->time_is_up;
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
