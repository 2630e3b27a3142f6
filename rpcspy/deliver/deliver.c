#include "rpcspy/deliver/deliver.h"

#include <stdlib.h>

#include "common/diag.h"
#include "common/output.h"

struct Delivery {
    OutputSettings output_settings;
    Output *output;
    bool reader_left;
};

static const char *ignore(void *settings, const char *value)
{
    (void)settings, (void)value;
    return NULL;
}

static const Option name_options[] = {
    {"numeric", NULL, "show addresses, and look up no names", ignore},
    {"strip-suffix", "SUFFIX", "take this domain off host names", ignore},
    {0},
};
static const Option no_options[] = {{0}};

Delivery *delivery_new(void)
{
    return allocate_zeroed(sizeof(Delivery));
}

void delivery_options(Delivery *delivery, OptionGroup groups[DELIVERY_OPTION_GROUPS])
{
    groups[0] = groups[2] = (OptionGroup){NULL, no_options, NULL};
    groups[1] = (OptionGroup){"Host names", name_options, delivery};
    groups[3] = (OptionGroup){"Output files", output_options, &delivery->output_settings};
}

void delivery_prepare(Delivery *delivery)
{
    (void)delivery;
}

bool delivery_writes_files(const Delivery *delivery)
{
    return delivery->output_settings.template != NULL;
}

void delivery_start(Delivery *delivery, bool live)
{
    (void)live;
    delivery->output = output_open(&delivery->output_settings);
}

bool delivery_write(Delivery *delivery, const char *lines, size_t length)
{
    return output_write(delivery->output, lines, length) && output_tick(delivery->output);
}

bool delivery_tick(Delivery *delivery)
{
    return output_flush(delivery->output) && output_tick(delivery->output);
}

void delivery_report(const Delivery *delivery)
{
    (void)delivery;
}

int delivery_finish(Delivery *delivery)
{
    bool ok = output_flush(delivery->output);
    int status = output_close(delivery->output);

    delivery->reader_left = !ok && status == EXIT_DONE;
    return status;
}

bool delivery_reader_left(const Delivery *delivery)
{
    return delivery->reader_left;
}

void delivery_free(Delivery *delivery)
{
    free(delivery);
}

int delivery_replay(Delivery *delivery, const char *const *paths, size_t count)
{
    (void)delivery, (void)paths, (void)count;
    fail(EXIT_USAGE, "recorded traces can't be read yet");
}
