/* nfstrace's command line. The inference and the output files bring options of their own. */
#ifndef NFSTRACE_SETTINGS_H
#define NFSTRACE_SETTINGS_H

#include "common/output.h"

typedef struct {
    bool json, paths, annotate, sort, quiet;
    bool diagnose, tsv, blind_spots;
    const char *identify, *unpack, *fold, *fold_into;
    const char *source; /* how the commands in a diagnosis name the input */
    const char *map;    /* the template for the map's own files, or NULL */
    bool map_only;      /* the map takes the place of the opens */
    uint64_t max_names;
    Micros sort_window;
    uint64_t sort_memory;
    OutputSettings output;
    const char *state; /* or NULL */
    bool finish, reread;
    const char *const *inputs;
    size_t input_count;
} Settings;

/* Whether the run only identifies or copies its input. */
static inline bool settings_skip_inference(const Settings *settings)
{
    return settings->identify || settings->unpack || settings->fold || settings->fold_into;
}

Settings settings_default(void);

/* Wrong usage ends the run here. */
void settings_parse(Settings *settings, OptionGroup inference, int argc, char **argv);

/* The map's files are compressed and rotated as the others are. */
OutputSettings settings_of_map(const Settings *settings);

static inline bool settings_want_opens(const Settings *settings)
{
    return !settings->annotate && !settings->map_only && !settings->diagnose;
}

static inline bool settings_want_map(const Settings *settings)
{
    return settings->map || settings->map_only;
}

static inline bool settings_want_names(const Settings *settings)
{
    return settings->paths || settings->annotate || settings->diagnose ||
           settings_want_map(settings);
}

#endif
