/* Packets in, record lines out. It reads no clock, so a run can be repeated. */
#ifndef RPCSPY_ENGINE_H
#define RPCSPY_ENGINE_H

#include "rpcspy/rpc/pairing.h"
#include "rpcspy/transport/tls/keylog.h"

typedef struct {
    Detail detail;
    bool events;
    bool threaded; /* see recorder_start_thread */
    uint64_t max_connections;
    PairingSettings pairing;
    Keylog *keylog; /* may be NULL. Its files are read again when a secret is wanted. */
} EngineSettings;

typedef struct Engine Engine;

EngineSettings engine_defaults(void);

/* The settings and the counters must outlive it. */
Engine *engine_new(const EngineSettings *settings, Counters *counters, LineSink *sink,
                   void *context);

/* Give up on all that waits, hand over the last lines, and free the engine. */
void engine_finish(Engine *engine);

/* Of the packets that follow: one of libpcap's DLT_ values. */
void engine_set_link_type(Engine *engine, int link_type);

void engine_packet(Engine *engine, Micros time, const uint8_t *bytes, uint32_t captured,
                   uint32_t length);

/* The wire has been silent until `time`. */
void engine_advance(Engine *engine, Micros time);

/* Hand over the lines so far. */
void engine_flush(Engine *engine);

/* Its second thread, or NULL. */
Worker *engine_worker(const Engine *engine);

uint64_t engine_pending_calls(const Engine *engine);

#endif
