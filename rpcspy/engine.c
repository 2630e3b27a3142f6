#include "rpcspy/engine.h"

#include <stdlib.h>

#include "rpcspy/limits.h"
#include "rpcspy/packet/layers.h"
#include "rpcspy/packet/prefetch.h"
#include "rpcspy/tap.h"

#define TIMER_STEP (10 * MILLISECOND)
#define LEAP (60 * SECOND)

/* So many packets in a row, each over a second behind, mean that the clock was set back. */
enum { PACKETS_BEHIND_MAX = 8 };

struct Engine {
    Micros clock; /* the capture's time plus `offset`, which undoes a step back */
    Micros offset, next_timers;
    Micros before_leap; /* 0 unless the last packet leapt */
    int packets_behind;
    Layer link_layer;
    Counters *counters;
    Recorder *recorder;
    Worker *worker;
    Pairing *pairing;
    Dissector dissector;
    PrefetchQueue prefetch;
    Recorder *events; /* NULL without --events */
    TapStatus tap;
};

EngineSettings engine_defaults(void)
{
    return (EngineSettings){
        .detail = DETAIL_NORMAL,
        .max_connections = DEFAULT_CONNECTIONS,
        .pairing = {.timeout = DEFAULT_CALL_TIMEOUT, .max_calls = DEFAULT_CALLS}};
}

Engine *engine_new(const EngineSettings *settings, Counters *counters, LineSink *sink,
                   void *context)
{
    Engine *engine = allocate_zeroed(sizeof *engine);

    engine->counters = counters;
    engine->recorder = recorder_new(settings->detail, counters, sink, context);
    if (settings->threaded)
        engine->worker = recorder_start_thread(engine->recorder);
    if (settings->events) {
        engine->events = engine->recorder;
        engine->tap.prints_unanswered = settings->pairing.print_unanswered;
        recorder_add_clues(engine->recorder);
    }
    engine->pairing = pairing_new(&settings->pairing, engine->recorder, counters, &engine->clock);
    dissector_init(&engine->dissector,
                   &(TransportSetup){.pairing = engine->pairing,
                                     .counters = counters,
                                     .clock = &engine->clock,
                                     .events = engine->events,
                                     .max_connections = settings->max_connections,
                                     .keylog = settings->keylog,
                                     .sealed = settings->pairing.sealed});
    return engine;
}

/* True if it leapt ahead, which the next packet must confirm: one time stamp may be damaged. */
static inline bool set_clock(Engine *engine, Micros time)
{
    Micros now = time + engine->offset, before_leap = engine->before_leap;
    bool leaps = now - engine->clock > LEAP && before_leap == 0;

    if (before_leap && now - before_leap <= LEAP)
        engine->clock = before_leap;
    engine->before_leap = leaps ? engine->clock : 0;
    if (engine->clock - now <= SECOND) {
        engine->clock = GREATER(engine->clock, now);
        engine->packets_behind = 0;
    } else if (++engine->packets_behind == PACKETS_BEHIND_MAX) {
        engine->offset = LESSER(engine->clock - time, END_OF_TIME / 2);
        engine->packets_behind = 0;
        engine->counters->clock_steps++;
    }
    return leaps;
}

static void review_tap(Engine *engine, Micros now)
{
    if (engine->events)
        tap_review(&engine->tap, engine->events, engine->counters, now,
                   engine->clock - engine->offset);
}

/* Lower layers first: what they give up on may be the other half of what waits above. */
OUT_OF_LINE static void run_timers(Engine *engine)
{
    dissector_expire(&engine->dissector, engine->clock);
    pairing_expire(engine->pairing, engine->clock);
    review_tap(engine, engine->clock);
    engine->next_timers = engine->clock + TIMER_STEP;
}

/* Timers run after the packet, so the one that fills a hole is never too late by its own time. */
ALWAYS_INLINE void take_packet(Engine *engine, Packet *packet)
{
    bool leapt = set_clock(engine, packet->time);

    dissect(&engine->dissector, packet, engine->link_layer);

    if (engine->clock >= engine->next_timers && !leapt)
        run_timers(engine);
}

OUT_OF_LINE static void catch_up(Engine *engine)
{
    while (engine->prefetch.count > 0)
        take_packet(engine, prefetch_take(&engine->prefetch));
}

void engine_packet(Engine *engine, Micros time, const uint8_t *bytes, uint32_t captured,
                   uint32_t length)
{
    Packet packet;

    packet.bytes = bytes;
    packet.captured = captured;
    packet.length = GREATER(length, captured);
    packet.time = time;
    engine->counters->packets++;
    engine->counters->truncated_packets += captured < length;
    if (!prefetch_pays(&engine->dissector, &packet)) {
        if (engine->prefetch.count > 0)
            catch_up(engine);
        take_packet(engine, &packet);
        return;
    }
    prefetch_add(&engine->prefetch, &engine->dissector, &packet, engine->link_layer);
    if (engine->prefetch.count == PREFETCH_PACKETS)
        take_packet(engine, prefetch_take(&engine->prefetch));
}

void engine_advance(Engine *engine, Micros time)
{
    catch_up(engine);
    set_clock(engine, time);
    run_timers(engine);
}

void engine_flush(Engine *engine)
{
    catch_up(engine);
    recorder_flush(engine->recorder);
}

Worker *engine_worker(const Engine *engine)
{
    return engine->worker;
}

uint64_t engine_pending_calls(const Engine *engine)
{
    return pairing_pending(engine->pairing);
}

void engine_finish(Engine *engine)
{
    catch_up(engine);
    dissector_free(&engine->dissector);
    pairing_expire(engine->pairing, END_OF_TIME);
    if (engine->counters->packets)
        review_tap(engine, END_OF_TIME);
    pairing_free(engine->pairing);
    recorder_flush(engine->recorder);
    recorder_free(engine->recorder);
    free(engine);
}

void engine_set_link_type(Engine *engine, int link_type)
{
    catch_up(engine);
    engine->link_layer = layer_of_link_type(link_type);
}
