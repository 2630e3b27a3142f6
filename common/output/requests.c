#include "common/output/requests.h"

#include <signal.h>
#include <stdatomic.h>

static atomic_uint rotations, checkpoints;

static void count_request(int number)
{
    atomic_fetch_add(number == SIGHUP ? &rotations : &checkpoints, 1);
}

void requests_listen(bool to_rotations)
{
    struct sigaction counting = {.sa_handler = count_request, .sa_flags = SA_RESTART};

    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    sigaction(SIGUSR2, &counting, NULL);
    if (to_rotations)
        sigaction(SIGHUP, &counting, NULL);
}

Requests requests_so_far(void)
{
    return (Requests){atomic_load(&rotations), atomic_load(&checkpoints)};
}
