#include "rpcspy/handle_rules.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "common/diag.h"
#include "common/options.h"

enum { HANDLE_BYTES_MAX = 32, RULE_LINE_MAX = 1024 };

static const char blanks[] = " \t\r\n";

/* The index of the server's rule, or of the place for it. */
static size_t place_of(const HandleRules *rules, const Address *server)
{
    size_t low = 0, high = rules->count;

    while (low < high) {
        size_t middle = (low + high) / 2;

        if (memcmp(rules->rules[middle].server.bytes, server->bytes, sizeof server->bytes) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static bool is_rule_for(const HandleRules *rules, size_t place, const Address *server)
{
    return place < rules->count && address_equal(&rules->rules[place].server, server);
}

uint32_t handle_rules_bytes(const HandleRules *rules, const Address *server)
{
    size_t place = place_of(rules, server);

    return is_rule_for(rules, place, server) ? rules->rules[place].bytes : rules->otherwise;
}

static void set_rule(HandleRules *rules, Address server, uint32_t bytes)
{
    size_t place = place_of(rules, &server);

    if (!is_rule_for(rules, place, &server)) {
        rules->rules = reallocate(rules->rules, (rules->count + 1) * sizeof *rules->rules);
        memmove(rules->rules + place + 1, rules->rules + place,
                (rules->count++ - place) * sizeof *rules->rules);
    }
    rules->rules[place] = (HandleRule){server, bytes};
}

/* Return NULL, or what a good rule is. `servers` stays empty if the rule is for all. */
static const char *parse_rule(const char *text, HostSet *servers, uint64_t *bytes)
{
    const char *colon = strrchr(text, ':');
    char *host;
    bool sound;

    if (option_count(colon ? colon + 1 : text, 1, HANDLE_BYTES_MAX, bytes))
        return "give [HOST:]BYTES, with BYTES from 1 to 32";
    if (!colon)
        return NULL;
    host = allocate_zeroed((size_t)(colon - text) + 1);
    memcpy(host, text, (size_t)(colon - text));
    sound = !strchr(host, '/') && !host_set_add(servers, host);
    free(host);
    return sound ? NULL : "give [HOST:]BYTES, with a name or an address for HOST";
}

const char *handle_rules_add(HandleRules *rules, const char *text)
{
    HostSet servers = {0};
    uint64_t bytes;
    const char *fault = parse_rule(text, &servers, &bytes);

    host_set_free(&servers);
    if (!fault)
        word_list_add(&rules->given, slice_of(text));
    return fault;
}

/* A name stands for all of its addresses. Return NULL, or what is wrong. */
static const char *apply_rule(HandleRules *rules, const char *text)
{
    static const KnownHosts none;
    HostSet servers = {0};
    uint64_t bytes;
    const char *fault = parse_rule(text, &servers, &bytes);

    if (!fault) {
        if (host_set_is_empty(&servers))
            rules->otherwise = (uint32_t)bytes;
        host_set_resolve(&servers, rules->known ? rules->known : &none, !rules->no_resolver);
        for (size_t index = 0; index < servers.prefix_count; index++)
            set_rule(rules, servers.prefixes[index].address, (uint32_t)bytes);
        if (servers.unknown.count)
            fault = "unknown host; give its address";
    }
    host_set_free(&servers);
    return fault;
}

/* A line is blank, or `handle-bytes [HOST:]BYTES`. A comment runs from # to its end. */
static const char *add_line(HandleRules *rules, char *line)
{
    char *rest;
    const char *setting, *value;

    line[strcspn(line, "#")] = '\0';
    if (!(setting = strtok_r(line, blanks, &rest)))
        return NULL;
    value = strtok_r(NULL, blanks, &rest);
    if (strcmp(setting, "handle-bytes") != 0 || !value || strtok_r(NULL, blanks, &rest))
        return "expected handle-bytes [HOST:]BYTES";
    return apply_rule(rules, value);
}

static void add_lines(HandleRules *rules, FILE *file, const char *path)
{
    static const char byte_order_mark[] = "\xef\xbb\xbf";
    char line[RULE_LINE_MAX];

    for (unsigned number = 1; fgets(line, sizeof line, file); number++) {
        size_t mark = strncmp(line, byte_order_mark, 3) == 0 ? 3 : 0;
        const char *fault = "the line is too long, or is not text";

        if (strchr(line, '\n') || feof(file))
            fault = add_line(rules, line + mark);
        if (fault)
            fail(EXIT_USAGE, "%s:%u: %s", path, number, fault);
    }
    if (ferror(file))
        fail(EXIT_FAILED, "%s: %s", path, strerror(errno));
}

static void load_file(HandleRules *rules, const char *path)
{
    HandleRules loaded = {.known = rules->known, .no_resolver = rules->no_resolver};
    FILE *file = fopen(path, "re");

    if (!file)
        fail(EXIT_FAILED, "%s: %s", path, strerror(errno));
    add_lines(&loaded, file, path);
    fclose(file);
    for (size_t index = 0; index < loaded.count; index++)
        if (handle_rules_bytes(rules, &loaded.rules[index].server) == 0)
            set_rule(rules, loaded.rules[index].server, loaded.rules[index].bytes);
    if (rules->otherwise == 0)
        rules->otherwise = loaded.otherwise;
    handle_rules_free(&loaded);
}

void handle_rules_load(HandleRules *rules, const char *path)
{
    const char *home = getenv("HOME");
    const char *fault;
    char *usual;

    for (size_t index = 0; index < rules->given.count; index++)
        if ((fault = apply_rule(rules, rules->given.words[index])))
            fail(EXIT_USAGE, "-h %s: %s", rules->given.words[index], fault);
    if (path) {
        load_file(rules, path);
    } else if (home && *home && asprintf(&usual, "%s/.rpcspyrc", home) > 0) {
        if (access(usual, F_OK) == 0)
            load_file(rules, usual);
        free(usual);
    }
}

void handle_rules_free(HandleRules *rules)
{
    free(rules->rules);
    word_list_free(&rules->given);
    *rules = (HandleRules){0};
}
