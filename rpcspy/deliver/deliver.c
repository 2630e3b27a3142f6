#include "rpcspy/deliver/deliver.h"

#include <stdlib.h>

#include "common/diag.h"
#include "rpcspy/deliver/backlog.h"
#include "rpcspy/deliver/editor.h"
#include "rpcspy/deliver/key_file.h"
#include "rpcspy/deliver/replay.h"
#include "rpcspy/deliver/resolver.h"
#include "rpcspy/deliver/tally.h"

enum { BACKLOG_BYTES = 32 << 20 };

struct Delivery {
    bool numeric, no_resolver, keep_suffixes;
    WordList suffixes, hosts_files;
    const char *key_file;
    OutputSettings output_settings;

    KnownHosts known;
    Editor editor;
    Output *output;
    Backlog *backlog; /* if there is one, the editor and the output are its thread's */
    bool reader_left;
};

static const char *set_suffix(void *settings, const char *value)
{
    Slice rest = slice_of(value), suffix;

    while (take_word(&rest, &suffix)) {
        if (suffix.length > 0 && suffix.bytes[0] == '.')
            suffix = (Slice){suffix.bytes + 1, suffix.length - 1};
        if (!host_name_is_sound(suffix))
            return "give a domain, such as example.org";
        word_list_add(&((Delivery *)settings)->suffixes, suffix);
    }
    return NULL;
}

static const char *set_hosts_file(void *settings, const char *value)
{
    word_list_add(&((Delivery *)settings)->hosts_files, slice_of(value));
    return NULL;
}

static const char *set_key_file(void *settings, const char *value)
{
    ((Delivery *)settings)->key_file = value;
    return *value && *value != '-' ? NULL : "give the name of a key file, which need not exist yet";
}

OPTION_FLAG(set_numeric, Delivery, numeric)
OPTION_FLAG(set_no_resolver, Delivery, no_resolver)
OPTION_FLAG(set_json, Delivery, editor.as_json)
OPTION_FLAG(set_keep_suffixes, Delivery, keep_suffixes)

static const Option name_options[] = {
    {"numeric", NULL, "show addresses, not host names", set_numeric},
    {"strip-suffix", "SUFFIX", "take this domain off host names", set_suffix},
    {"hosts-file", "FILE", "take names from FILE before the resolver", set_hosts_file},
    {"no-resolver", NULL, "take names from --hosts-file alone", set_no_resolver},
    {0},
};

static const Option form_options[] = {
    {"json", NULL, "write JSON Lines", set_json},
    {"anonymize", "KEYFILE", "put pseudonyms for hosts, users, files and names", set_key_file},
    {"keep-suffixes", NULL, "leave .c, .pdf and the like on anonymized names", set_keep_suffixes},
    {0},
};

Delivery *delivery_new(void)
{
    return allocate_zeroed(sizeof(Delivery));
}

void delivery_options(Delivery *delivery, OptionGroup groups[DELIVERY_OPTION_GROUPS])
{
    groups[0] = (OptionGroup){"Selection", selection_options, &delivery->editor.selection};
    groups[1] = (OptionGroup){"Host names", name_options, delivery};
    groups[2] = (OptionGroup){"JSON and privacy", form_options, delivery};
    groups[3] = (OptionGroup){"Output files", output_options, &delivery->output_settings};
}

void delivery_prepare(Delivery *delivery)
{
    uint8_t key[BLAKE2S_BYTES];

    if (delivery->keep_suffixes && !delivery->key_file)
        fail(EXIT_USAGE, "--keep-suffixes needs --anonymize");
    for (size_t at = 0; at < delivery->hosts_files.count; at++)
        hosts_file_load(&delivery->known, delivery->hosts_files.words[at]);
    selection_resolve(&delivery->editor.selection, &delivery->known, !delivery->no_resolver);
    if (delivery->key_file) {
        key_file_load(delivery->key_file, key);
        delivery->editor.anonymizer = anonymizer_new(key, delivery->keep_suffixes);
    }
}

void delivery_share_names(const Delivery *delivery, HandleRules *rules)
{
    rules->known = &delivery->known;
    rules->no_resolver = delivery->no_resolver;
}

bool delivery_writes_files(const Delivery *delivery)
{
    return delivery->output_settings.template != NULL;
}

/* A pseudonym comes from the address, so that it does not depend on what a resolver says. */
static void start_naming(Delivery *delivery, bool live)
{
    static const KnownHosts none;
    ResolverUse use = live ? RESOLVER_HURRIED : RESOLVER_AWAITED;

    if (delivery->key_file || (delivery->numeric && delivery->suffixes.count == 0))
        return;
    if (delivery->numeric || delivery->no_resolver)
        use = RESOLVER_UNUSED;
    delivery->editor.names =
        host_names_new(delivery->numeric ? &none : &delivery->known, &delivery->suffixes, use);
}

static void start_output(Delivery *delivery, bool live)
{
    start_naming(delivery, live);
    delivery->output = output_open(&delivery->output_settings);
}

static bool push_out(Output *output)
{
    return output_flush(output) && output_tick(output);
}

static bool write_backlog(void *context, Slice lines)
{
    Delivery *delivery = context;

    return editor_write(&delivery->editor, delivery->output, lines) && push_out(delivery->output);
}

void delivery_start(Delivery *delivery, bool live)
{
    const char *unknown = selection_unknown_host(&delivery->editor.selection);

    if (unknown)
        fail(EXIT_USAGE, "%s: unknown host; give its address, or a --hosts-file", unknown);
    start_output(delivery, live);
    if (live)
        delivery->backlog = backlog_start(write_backlog, delivery, BACKLOG_BYTES);
}

bool delivery_write(Delivery *delivery, const char *lines, size_t length)
{
    if (!delivery->backlog)
        return editor_write(&delivery->editor, delivery->output, (Slice){lines, length}) &&
               output_tick(delivery->output);
    backlog_add(delivery->backlog, (Slice){lines, length});
    return backlog_ok(delivery->backlog);
}

bool delivery_tick(Delivery *delivery)
{
    return delivery->backlog ? backlog_ok(delivery->backlog) : push_out(delivery->output);
}

void delivery_report(const Delivery *delivery)
{
    editor_report(&delivery->editor);
    if (delivery->backlog)
        report_tally(backlog_dropped(delivery->backlog), "record",
                     "dropped because the output did not keep up");
}

int delivery_finish(Delivery *delivery)
{
    bool ok;
    int status;

    if (delivery->backlog)
        backlog_finish(delivery->backlog);
    ok = output_flush(delivery->output);
    status = output_close(delivery->output);
    delivery->reader_left = !ok && status == EXIT_DONE;
    return status;
}

bool delivery_reader_left(const Delivery *delivery)
{
    return delivery->reader_left;
}

int delivery_replay(Delivery *delivery, const char *const *paths, size_t count, bool quiet)
{
    start_output(delivery, false);
    return replay(delivery, paths, count, quiet);
}

void delivery_free(Delivery *delivery)
{
    backlog_free(delivery->backlog);
    editor_free(&delivery->editor);
    known_hosts_free(&delivery->known);
    word_list_free(&delivery->suffixes);
    word_list_free(&delivery->hosts_files);
    free(delivery);
}
