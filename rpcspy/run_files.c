/* A run over capture files. */

#include <stdlib.h>
#include <unistd.h>

#include "common/diag.h"
#include "rpcspy/capture/merge.h"
#include "rpcspy/capture/progress.h"
#include "rpcspy/run.h"

typedef struct {
    Run *run;
    Micros deadline; /* in the capture's time; 0 until its first packet */
    int link_type;
    char *failure; /* the last, which is told once the records before it are out */
    Progress progress;
    MergeSetup setup;
} Reading;

static bool may_go_on(void *context)
{
    Run *run = ((Reading *)context)->run;

    if (run_tick_due(run))
        run_tick(run);
    return !run_should_stop(run);
}

static void take_keylog(void *context, Slice text)
{
    keys_add_secrets(((Reading *)context)->run->settings->keys, text);
}

static void opened(void *context)
{
    Reading *reading = context;
    Worker *worker;

    run_begin(reading->run);
    worker = engine_worker(reading->run->engine);
    if (worker && !reading->setup.readers.ahead)
        reading->setup.readers.ahead = read_ahead_new(worker);
}

static void tell_failure(Reading *reading)
{
    progress_clear(&reading->progress);
    complain("%s", reading->failure);
    free(reading->failure);
}

static void failed(void *context, const char *name, const char *cause, bool after_header)
{
    Reading *reading = context;

    if (reading->failure) {
        run_tick(reading->run);
        tell_failure(reading);
    }
    if (asprintf(&reading->failure, "%s: %s%s", name, cause,
                 after_header ? "; the packets before that were read" : "") < 0)
        fail(EXIT_FAILED, "out of memory");
}

static bool within_run_time(Reading *reading, Micros time)
{
    if (reading->deadline == 0)
        reading->deadline = time + reading->run->settings->run_time;
    reading->run->time_is_up = time >= reading->deadline;
    return !reading->run->time_is_up;
}

/* False after the last. */
FLATTENED static bool read_batch(Reading *reading, Merge *merge)
{
    Run *run = reading->run;

    for (int count = 0; count < PACKET_BATCH; count++) {
        const Frame *frame = merge_next(merge);

        if (!frame || (run->settings->run_time && !within_run_time(reading, frame->time)))
            return false;
        if (frame->link_type != reading->link_type)
            engine_set_link_type(run->engine, reading->link_type = frame->link_type);
        engine_packet(run->engine, frame->time, frame->bytes, frame->captured, frame->length);
    }
    return true;
}

static void read_captures(Reading *reading, const PathList *captures)
{
    Merge *merge = merge_new(&reading->setup, captures->paths, captures->count);

    while (read_batch(reading, merge) && may_go_on(reading)) {
        double share;
        const char *name = merge_position(merge, &share);

        progress_show(&reading->progress, name, share, &reading->run->counters);
    }
    progress_clear(&reading->progress);
    merge_free(merge);
}

int run_files(Run *run)
{
    const Settings *settings = run->settings;
    Reading *reading = allocate_zeroed(sizeof *reading);
    ReaderSetup *readers = &reading->setup.readers;
    bool has_failed;

    for (size_t at = 0; at < settings->captures.count; at++)
        if (strcmp(settings->captures.paths[at], "-") == 0 && isatty(STDIN_FILENO))
            fail(EXIT_USAGE, "standard input is a terminal; pipe a capture in, or give -r FILE");
    reading->run = run;
    reading->link_type = -1;
    reading->setup.quiet = settings->quiet;
    reading->setup.opened = opened;
    reading->setup.failed = failed;
    readers->link_types.filter = settings->filter;
    readers->counters = &run->counters;
    readers->context = reading;
    readers->may_go_on = may_go_on;
    readers->take_keylog = take_keylog;
    if (!settings->quiet)
        reading->progress = progress_new(!pipeline_template(run->pipeline));
    read_captures(reading, &settings->captures);
    has_failed = run_end(run) != EXIT_DONE || reading->failure || readers->link_types.any_refused;
    if (reading->failure)
        tell_failure(reading);
    read_ahead_free(readers->ahead);
    link_types_free(&readers->link_types);
    free(reading);
    return has_failed ? EXIT_FAILED : EXIT_DONE;
}
