#include "rpcspy/capture/progress.h"

#include <inttypes.h>
#include <stdio.h>
#include <unistd.h>

#define ERASE_LINE "\033[K"

Progress progress_new(bool records_to_stdout)
{
    return (Progress){.wanted =
                          isatty(STDERR_FILENO) && !(records_to_stdout && isatty(STDOUT_FILENO)),
                      .next = steady_now() + SECOND};
}

/* The cursor goes back to the margin, so that any message writes over the line. */
void progress_show(Progress *progress, const char *name, double share, const Counters *counters)
{
    char percent[16] = "";

    if (!progress->wanted || steady_now() < progress->next)
        return;
    if (share >= 0)
        snprintf(percent, sizeof percent, "%.0f%%, ", 100 * LESSER(share, 1));
    fprintf(stderr, "%.24s: %s%" PRIu64 " packets, %" PRIu64 " transactions" ERASE_LINE "\r",
            basename(name), percent, counters->packets, counters->transactions);
    progress->showing = true;
    progress->next = steady_now() + SECOND / 4;
}

void progress_clear(Progress *progress)
{
    if (progress->showing)
        fputs(ERASE_LINE, stderr);
    progress->showing = false;
}
