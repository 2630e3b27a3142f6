/*
 * Any bytes as nfstrace's input: through the line reader, the inference, the names and the writers.
 * The input's length picks the options, so that a real trace is a good seed.
 */
#include <fcntl.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "common/input.h"
#include "nfstrace/trace.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void set_inference_option(Trace *trace, const char *name, const char *value)
{
    OptionGroup group = infer_options(trace->inference);

    for (const Option *option = group.options; option->name; option++)
        if (strcmp(option->name, name) == 0 && !option->set(group.settings, value))
            return;
    abort();
}

static void choose_options(Trace *trace, size_t choice)
{
    Settings *settings = &trace->settings;

    settings->annotate = choice % 3 == 0;
    settings->paths = settings->sort = !settings->annotate;
    settings->map = "unopened"; /* so the map shares the one output */
    settings->json = choice & 1;
    settings->max_names = choice & 2 ? 4 : 1000;
    settings->sort_memory = 1000;
    set_inference_option(trace, "rules", choice % 5 == 0 ? "paper" : "model");
    if (choice & 4)
        set_inference_option(trace, "directories", NULL);
    if (choice % 7 == 0)
        set_inference_option(trace, "each-io", NULL);
}

/* An output takes standard output, which must lead nowhere. */
static Output *output_to_nowhere(void)
{
    static Output *output;

    if (!output) {
        if (dup2(open("/dev/null", O_WRONLY), STDOUT_FILENO) < 0)
            abort();
        output = output_open(&(OutputSettings){0});
    }
    return output;
}

/* Whatever has been learnt must load again. */
static void check_names_reload(const Trace *trace)
{
    char *bytes;
    size_t length;
    FILE *file = open_memstream(&bytes, &length);
    Archive *archive = archive_writer(file);
    Names *loaded = names_create(trace->settings.max_names, NULL, NULL);

    names_save(trace->names, archive);
    archive_close(archive);
    fclose(file);
    file = fmemopen(bytes, length, "r");
    archive = archive_reader(file);
    names_load(loaded, archive);
    if (!archive_close(archive) || names_held(loaded) != names_held(trace->names) ||
        names_held(loaded) > trace->settings.max_names)
        abort();
    names_destroy(loaded);
    fclose(file);
    free(bytes);
}

/* Each line is copied, so that a read beyond its end is seen. */
static void feed(Trace *trace, Input *input, Slice line)
{
    Slice copy = {memcpy(allocate(line.length), line.bytes, line.length), line.length};
    Transaction transaction;

    if (transaction_parse(&transaction, copy))
        trace_feed(trace, &transaction);
    else
        input_reject_record(input, copy);
    free((void *)copy.bytes);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    int file = memfd_create("records", 0);
    FILE *messages = stderr;
    char path[32];
    const char *paths[] = {path};
    Input *input = input_new(paths, 1);
    Trace trace;
    Slice line;

    if (write(file, data, size) != (ssize_t)size)
        abort();
    snprintf(path, sizeof path, "/dev/fd/%d", file);
    trace_init(&trace);
    choose_options(&trace, size);
    trace_start(&trace);
    trace.output = output_to_nowhere();
    stderr = stdout; /* complaints of bad lines would bury the fuzzer's own reports */
    while (input_next(input, &line) == INPUT_LINE)
        feed(&trace, input, line);
    stderr = messages;
    check_names_reload(&trace);
    trace_finish(&trace);
    trace_free(&trace);
    input_free(input);
    close(file);
    return 0;
}
