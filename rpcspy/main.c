/* rpcspy: one text record for each RPC call and its reply. */
#include "rpcspy/capture/files.h"
#include "rpcspy/capture/interface.h"
#include "rpcspy/capture/live.h"
#include "rpcspy/privileges.h"

static int replay_traces(const Settings *settings, Delivery *delivery)
{
    if (settings->user)
        privileges_drop(settings->user);
    return delivery_replay(delivery, settings->traces.paths, settings->traces.count,
                           settings->quiet);
}

static int trace(Settings *settings, Delivery *delivery)
{
    HandleRules *rules = &settings->engine.pairing.handle_rules;
    Run run;

    delivery_prepare(delivery);
    if (settings->traces.count)
        return replay_traces(settings, delivery);
    delivery_share_names(delivery, rules);
    handle_rules_load(rules, settings->startup_file);
    keep_freed_memory();
    run_init(&run, settings, delivery);
    return settings->live.interface ? capture_live(&run) : capture_files(&run);
}

int main(int argc, char **argv)
{
    Delivery *delivery = delivery_new();
    Settings settings;
    int status;

    settings_parse(&settings, delivery, argc, argv);
    status = settings.list_interfaces ? list_interfaces() : trace(&settings, delivery);
    delivery_free(delivery);
    settings_free(&settings);
    return status;
}
