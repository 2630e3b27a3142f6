/*
 * The way out. Records arrive here as text with numeric hosts, in batches of whole lines. They are
 * selected, given host names, anonymised and turned into JSON as the user asked, and written.
 */
#ifndef RPCSPY_DELIVER_DELIVER_H
#define RPCSPY_DELIVER_DELIVER_H

#include "common/options.h"
#include "rpcspy/handle_rules.h"

typedef struct Delivery Delivery;

enum { DELIVERY_OPTION_GROUPS = 4 };

Delivery *delivery_new(void);

/* Fill in the groups of options that set it up. Among them are "numeric" and "strip-suffix". */
void delivery_options(Delivery *delivery, OptionGroup groups[DELIVERY_OPTION_GROUPS]);

/* Read what the options named (key, hosts file), before root is dropped. Ends the run on error. */
void delivery_prepare(Delivery *delivery);

/* Have the rules find hosts by name as the other options do. */
void delivery_share_names(const Delivery *delivery, HandleRules *rules);

/* True if the records go to files, not to standard output. */
bool delivery_writes_files(const Delivery *delivery);

/* Open the output, after root is dropped. Live, no slow resolver or reader holds the caller up. */
void delivery_start(Delivery *delivery, bool live);

/* These return false once the output has failed or its reader has gone: stop reading then. */
bool delivery_write(Delivery *delivery, const char *lines, size_t length);

/* Push out what is buffered, and act on timers and signals. Called ten times a second. */
bool delivery_tick(Delivery *delivery);

/* Add lines to the summary on standard error, where there is something to say. */
void delivery_report(const Delivery *delivery);

/* Write the rest and close the output. Return the exit status. */
int delivery_finish(Delivery *delivery);

/* True if the run ended because the pipe was closed, which calls for no summary. */
bool delivery_reader_left(const Delivery *delivery);

void delivery_free(Delivery *delivery);

/*
 * Take recorded rpcspy traces, not packets, through the same steps, in place of all the calls from
 * delivery_start to delivery_report. It sees to INT, TERM and USR1 itself. Return the exit status.
 */
int delivery_replay(Delivery *delivery, const char *const *paths, size_t count, bool quiet);

#endif
