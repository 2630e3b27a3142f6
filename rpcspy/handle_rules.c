#include "rpcspy/handle_rules.h"

#include <errno.h>
#include <netdb.h>
#include <netinet/in.h>
#include <stdio.h>
#include <stdlib.h>

#include "common/diag.h"
#include "common/format.h"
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

static Address address_of(const struct addrinfo *info)
{
    const void *socket_address = info->ai_addr;

    if (info->ai_family == AF_INET6)
        return address_from_ipv6(((const struct sockaddr_in6 *)socket_address)->sin6_addr.s6_addr);
    return address_from_ipv4(
        (const uint8_t *)&((const struct sockaddr_in *)socket_address)->sin_addr);
}

/* A name stands for all of its addresses. */
static bool set_host_rule(HandleRules *rules, Slice host, uint32_t bytes)
{
    struct addrinfo hints = {.ai_socktype = SOCK_DGRAM}, *found;
    char name[NI_MAXHOST];
    Address server;

    if (host.length > 2 && host.bytes[0] == '[' && host.bytes[host.length - 1] == ']')
        host = (Slice){host.bytes + 1, host.length - 2};
    if (address_parse(host, &server)) {
        set_rule(rules, server, bytes);
        return true;
    }
    if (host.length == 0 || host.length >= sizeof name || memchr(host.bytes, ':', host.length))
        return false;
    *format_slice(name, host) = '\0';
    if (getaddrinfo(name, NULL, &hints, &found) != 0)
        return false;
    for (const struct addrinfo *info = found; info; info = info->ai_next)
        set_rule(rules, address_of(info), bytes);
    freeaddrinfo(found);
    return true;
}

const char *handle_rules_add(HandleRules *rules, const char *text)
{
    const char *colon = strrchr(text, ':');
    uint64_t bytes;

    if (option_count(colon ? colon + 1 : text, 1, HANDLE_BYTES_MAX, &bytes))
        return "[HOST:]BYTES, with BYTES from 1 to 32";
    if (!colon)
        rules->otherwise = (uint32_t)bytes;
    else if (!set_host_rule(rules, (Slice){text, (size_t)(colon - text)}, (uint32_t)bytes))
        return "[HOST:]BYTES, with a HOST that is an address or a name that resolves";
    return NULL;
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
        return "handle-bytes [HOST:]BYTES";
    return handle_rules_add(rules, value);
}

static void add_lines(HandleRules *rules, FILE *file, const char *path)
{
    static const char byte_order_mark[] = "\xef\xbb\xbf";
    char line[RULE_LINE_MAX];

    for (unsigned number = 1; fgets(line, sizeof line, file); number++) {
        size_t mark = strncmp(line, byte_order_mark, 3) == 0 ? 3 : 0;
        const char *wanted = "a line of text, under 1023 bytes";

        if (strchr(line, '\n') || feof(file))
            wanted = add_line(rules, line + mark);
        if (wanted)
            fail(EXIT_USAGE, "%s:%u: expected %s", path, number, wanted);
    }
    if (ferror(file))
        fail(EXIT_FAILED, "%s: %s", path, strerror(errno));
}

static void load_file(HandleRules *rules, const char *path, bool required)
{
    HandleRules loaded = {0};
    FILE *file = fopen(path, "re");

    /* EACCES: a change of user may leave HOME naming a directory that is closed to us. */
    if (!file && !required && (errno == ENOENT || errno == ENOTDIR || errno == EACCES))
        return;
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
    char *usual;

    if (path) {
        load_file(rules, path, true);
    } else if (home && *home && asprintf(&usual, "%s/.rpcspyrc", home) > 0) {
        load_file(rules, usual, false);
        free(usual);
    }
}

void handle_rules_free(HandleRules *rules)
{
    free(rules->rules);
    *rules = (HandleRules){0};
}
