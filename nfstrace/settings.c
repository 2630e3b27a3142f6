#include "nfstrace/settings.h"

#include <unistd.h>

#include "common/diag.h"
#include "common/input.h"

Settings settings_default(void)
{
    return (Settings){.max_names = 500000,
                      .sort_window = 240 * SECOND,
                      .sort_memory = 32 << 20,
                      .output = {.counts_input = true, .escapes_controls = true}};
}

OPTION_FLAG(set_json, Settings, json)
OPTION_FLAG(set_sort, Settings, sort)
OPTION_FLAG(set_quiet, Settings, quiet)
OPTION_FLAG(set_paths, Settings, paths)
OPTION_FLAG(set_annotate, Settings, annotate)
OPTION_FLAG(set_diagnose, Settings, diagnose)
OPTION_FLAG(set_blind_spots, Settings, blind_spots)
OPTION_TEXT(set_identify, Settings, identify)
OPTION_TEXT(set_unpack, Settings, unpack)
OPTION_TEXT(set_fold, Settings, fold)
OPTION_TEXT(set_fold_into, Settings, fold_into)
OPTION_FLAG(set_tsv, Settings, tsv)
OPTION_TEXT(set_source, Settings, source)
OPTION_FLAG(set_finish, Settings, finish)
OPTION_FLAG(set_reread, Settings, reread)

static const char *set_sort_window(void *settings, const char *value)
{
    set_sort(settings, NULL);
    return option_duration(value, &((Settings *)settings)->sort_window);
}

static const char *set_sort_memory(void *settings, const char *value)
{
    set_sort(settings, NULL);
    return option_size(value, &((Settings *)settings)->sort_memory);
}

static const char *set_map(void *context, const char *value)
{
    Settings *settings = context;

    settings->map_only = strcmp(value, "-") == 0;
    settings->map = settings->map_only ? NULL : value;
    return template_fault(value);
}

static const char *set_max_names(void *settings, const char *value)
{
    return option_count(value, 1, INT32_MAX, &((Settings *)settings)->max_names);
}

static const char *set_state(void *settings, const char *value)
{
    ((Settings *)settings)->state = value;
    return *value && strcmp(value, "-") != 0 ? NULL : "give the name of a file";
}

static const Option record_options[] = {
    {"json", NULL, "write JSON Lines", set_json},
    {"sort", NULL, "write the opens in time order, not as they end", set_sort},
    {"sort-window", "TIME", "how long --sort waits for very slow replies (4m)", set_sort_window},
    {"sort-memory", "SIZE", "the most that --sort holds back (32M)", set_sort_memory},
    {"blind-spots", NULL, "also write what hides opens, as comments", set_blind_spots},
    {"quiet", NULL, "no summary, unless something failed", set_quiet},
    {0},
};

static const Option name_options[] = {
    {"paths", NULL, "add each file's path as an eighth field", set_paths},
    {"annotate", NULL, "write rpcspy's records with path=, not opens", set_annotate},
    {"map", "FILE", "write the map of names; - in place of the opens", set_map},
    {"max-names", "N", "the most names to remember (500000)", set_max_names},
    {0},
};

static const Option diagnosis_options[] = {
    {"diagnose", NULL, "write what is wrong, in place of opens", set_diagnose},
    {"tsv", NULL, "as a table", set_tsv},
    {"source", "TEXT", "the input's name in the commands it suggests", set_source},
    {0},
};

static const Option script_options[] = {
    {"identify", "FILE", "say what kind of file this is, and stop", set_identify},
    {"unpack", "FILE", "copy it, unpacked and checked, and stop", set_unpack},
    {"fold", "FILE", "copy it, with repeated calls folded, and stop", set_fold},
    {"fold-into", "DIR", "copy the input as a web page needs it, and stop", set_fold_into},
    {0},
};

static const Option state_options[] = {
    {"state", "FILE", "carry unfinished opens from run to run", set_state},
    {"finish", NULL, "end the unfinished opens at the end of the input", set_finish},
    {"reread", NULL, "use input even if an earlier run has used it", set_reread},
    {0},
};

static const OptionLetter letters[] = {
    {'w', "timeout"},
    {'t', "output"},
    {'n', "first-number"},
    {'s', "checkpoint-records"},
    {'c', "compress"},
    {'q', "quiet"},
    {0},
};

static void check_usage(const Settings *settings)
{
    const char *instead = settings->annotate   ? "--annotate"
                          : settings->diagnose ? "--diagnose"
                                               : "--map -";

    if (settings->diagnose && (settings->state || settings->json || settings->map_only))
        fail(EXIT_USAGE, "--diagnose does not go with --state, --json or --map -");
    if (settings->tsv && (!settings->diagnose || settings->annotate))
        fail(EXIT_USAGE, "--tsv needs --diagnose, without --annotate");
    if (settings->annotate && settings->map_only)
        fail(EXIT_USAGE, "--annotate and --map - both want the output; give --map a file");
    if (!settings_want_opens(settings) && (settings->paths || settings->sort))
        fail(EXIT_USAGE, "%s is for opens, and %s writes none; leave one out",
             settings->paths ? "--paths" : "--sort", instead);
    if (settings->map && settings->output.template &&
        strcmp(settings->map, settings->output.template) == 0)
        fail(EXIT_USAGE, "--map and --output need different names");
    if (!settings->state && (settings->finish || settings->reread))
        fail(EXIT_USAGE, "%s needs --state FILE", settings->finish ? "--finish" : "--reread");
    if (input_would_read_terminal(settings->inputs, settings->input_count))
        fail(EXIT_USAGE, "standard input is a terminal; name a trace, or run: "
                         "rpcspy -r CAPTURE | nfstrace (see nfstrace --help)");
}

void settings_parse(Settings *settings, OptionGroup inference, int argc, char **argv)
{
    const OptionGroup groups[] = {
        {"Records", record_options, settings},
        {"Names", name_options, settings},
        inference,
        {"Diagnosis", diagnosis_options, settings},
        {"Output files", output_options, &settings->output},
        {"State", state_options, settings},
        {"For scripts", script_options, settings},
        {0},
    };
    const CommandLine command = {
        "nfstrace", "[OPTION]... [FILE]...",
        "Infer files' opens from rpcspy's records, in the FILEs (compressed or not)\n"
        "or on standard input:  rpcspy -r CAPTURE | nfstrace --paths",
        groups, letters};
    int first = options_parse(&command, argc, argv);

    settings->inputs = (const char *const *)argv + first;
    settings->input_count = (size_t)(argc - first);
    if (settings->finish && settings->input_count == 0 && isatty(STDIN_FILENO)) {
        static const char *const nothing[] = {"/dev/null"};

        settings->inputs = nothing;
        settings->input_count = 1;
    }
    if (!settings->source)
        settings->source = settings->input_count == 1 ? settings->inputs[0] : "TRACE";
    if (!settings_skip_inference(settings))
        check_usage(settings);
}

OutputSettings settings_of_map(const Settings *settings)
{
    OutputSettings map = settings->output;

    map.template = settings->map;
    return map;
}
