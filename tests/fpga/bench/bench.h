/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The gateware's test bench: clocks, a CPU, and for each head a DMA channel, a
 * memory, a back end or a DLPC410, and the board model's DMD as the judge.
 * The model's own serializer is given the same traffic, for comparison.
 */
#ifndef BENCH_H
#define BENCH_H

#include <string.h>

#include "board.h"

#define WORD_BYTES	32
#define TICK_PS		(1000ULL * VB_TICK_NS)

/* The functions of gateware.cpp */
struct gateware {
	void *top;
	void (*eval)(void *top);
	void *(*port)(void *top, const char *name, u32 *bits);
};

/* One head's slice of a port. Like the model, this needs a little-endian host. */
struct port {
	u8 *bytes;
	u32 shift, bits;
};

static inline u64 get(struct port port)
{
	u64 value = 0;

	for (u32 i = 0; 8 * i < port.shift + port.bits; i++)
		value |= (u64)port.bytes[i] << 8 * i;
	return value >> port.shift & ((1ULL << port.bits) - 1);
}

static inline void put(struct port port, u64 value)
{
	u64 change = (get(port) ^ value) << port.shift;

	for (u32 i = 0; change; i++, change >>= 8)
		port.bytes[i] ^= change;
}

/* What a test may change at any time. Keep native.py's copy the same. */
struct world {
	u64 bus_ps, store_ps;		/* clock periods; the tick's is 10,000 */
	u64 latency_min, latency_max;	/* of the memory, in its cycles */
	u64 memory_percent;		/* of cycles in which it moves a word, either way */
	u64 stream_percent;
	u64 stall_reads, stall_writes;
	u64 bad_from, bad_to;		/* store addresses that answer SLVERR */
	u64 init_ticks;			/* of the DLPC410; with 0 no link is ready */
	u64 dmd_type;
	u64 foreign_reset;		/* holds RST_ACTIVE high */
	u64 serial;			/* read the DLPC410's pins at every DCLK edge */
	u64 store_base;
	u64 page_cycles;		/* from opening a bank's page until it can open another */
	u64 refresh_period, refresh_cycles;	/* in which the memory moves nothing */
	u64 config_ticks;		/* from the DLPC410's clock until ECP2_FINISHED */
	u64 reset_latency, reset_ticks;	/* until RST_ACTIVE rises, and its length */
	u64 float_level;		/* of PWR_FLOAT */
	u64 tick_stopped;
	u64 wheel_fitted;
	u64 wheel_turn;			/* in ticks at full speed, or 0 if the wheel is held */
	u64 wheel_inertia;		/* its time constant; with 0 it is always at full speed */
	u64 index_delay, index_jitter;	/* in ticks */
	u64 index_lost, index_bounces;
};

enum event_kind {
	EVENT_ROW, EVENT_RESET, EVENT_PARK, EVENT_LINK, EVENT_GATES, EVENT_LEVEL, EVENT_STEP,
	EVENT_TRIGGER, EVENT_IRQ, EVENT_PERMIT, EVENT_INDEX, EVENT_SPEED, EVENT_KINDS
};

struct event {
	u64 tick;
	u32 kind, value;
};

struct wheel {
	struct port fitted, index, drive;
	double angle, speed;	/* in turns, and turns a tick */
	u64 rises;		/* the index, next or last */
};

struct head {
	struct bench *bench;
	u32 index;
	struct vb_datasheet part;
	struct vb_dmd *dmd;

	struct memory *memory;
	struct back_end *back_end;
	struct dlpc410 *dlpc410;
	struct port gates, level, step, trigger_out, trigger_in, power_fail, permit, interlock;
	struct wheel wheel;
	u64 trigger_rises;

	u32 last[EVENT_KINDS];
	u32 event_count;
	struct event *events;
};

struct clock {
	struct port pin;
	u64 next_ps;
};

struct bench {
	struct world world;
	struct gateware gateware;
	struct clock bus_clock, store_clock, tick_clock;
	struct port irq, dclk, access;
	struct cpu *cpu;
	struct vb_board *model;
	u64 now, random;
	u64 accessed;		/* when an access last reached the registers */
	u64 commanded;		/* when the light was last told to change */
	bool in_reset;		/* the first, before which nothing is defined */
	bool buses_reset;
	u32 head_count;
	struct head heads[VB_HEADS];
	char fault[200];		/* the first breach of a bus or pin protocol */
};

struct port bench_port(struct bench *bench, const char *name);
struct port head_port(struct head *head, const char *name);
u32 bench_random(struct bench *bench, u32 limit);
void bench_fault(struct bench *bench, const char *format, ...);

/* Gives the model's serializer the index that the gateware has just been given. */
void bench_index(struct bench *bench, u32 head);

/* For native.py */
struct bench *bench_new(const struct gateware *gateware, const struct world *world,
			const char *part, u32 heads, u64 seed);
void bench_free(struct bench *bench);
void bench_run(struct bench *bench, u64 ticks);
bool bench_run_to_irq(struct bench *bench, u64 ticks);
bool bench_run_to_reset(struct bench *bench, u32 head, u64 ticks);
u64 bench_access(struct bench *bench, u32 address, u32 value, u32 strobes, u32 *model_value);
void bench_stream(struct bench *bench, u32 head, const u8 *data, u64 bytes);
void bench_trigger(struct bench *bench, u32 head, bool high);
void bench_trigger_after(struct bench *bench, u32 head, u64 ticks);	/* of the gateware alone */
void bench_power_fail(struct bench *bench, u32 head, bool high);
void bench_interlock(struct bench *bench, u32 head, bool open);
u64 bench_pins(struct bench *bench, u32 head, const char *name);
u32 bench_mirrors(struct bench *bench, u32 head, bool of_model);	/* their CRC */
void bench_shift_time(struct bench *bench, u32 ticks);	/* the model's TIME */
void bench_reset(struct bench *bench, bool held);
u64 bench_stream_left(struct bench *bench, u32 head);
u8 *bench_store(struct bench *bench, u32 head);
struct world *bench_world(struct bench *bench);
u64 bench_now(const struct bench *bench);
const char *bench_first_fault(const struct bench *bench);

/* These return a count, and copy the items unless @out is NULL. */
u32 bench_events(struct bench *bench, u32 head, struct event *out);
u32 bench_flashes(struct bench *bench, u32 head, bool of_model, struct vb_flash *out);
u32 bench_model_pulses(struct bench *bench, u32 head, struct vb_pulse *out);
u32 bench_violations(struct bench *bench, u32 head, bool of_model, char *out, size_t bytes);

static inline bool chance(struct bench *bench, u32 percent)
{
	return percent >= 100 || bench_random(bench, 100) < percent;
}

void head_init(struct head *head, const char *part, bool has_dlpc410);
void head_free(struct head *head);
void head_tick(struct head *head);

/* What a back end does to the DMD. Rows are in linear bit order. */
void head_link(struct head *head, bool on);
void head_row_begins(struct head *head, u32 row);
void head_row_ends(struct head *head, u32 row, const u8 *bits);
void head_reset(struct head *head, u32 groups);
void head_park(struct head *head);

/* Each of these samples before its clock's edge, and drives after it. */
struct cpu *cpu_new(struct bench *bench);
void cpu_sample(struct cpu *cpu);
void cpu_drive(struct cpu *cpu);

/* Returns the response in the upper half, or all ones if there was none. */
u64 cpu_access(struct cpu *cpu, u32 address, u32 value, u32 strobes);

struct memory *memory_new(struct head *head, u64 bytes);
void memory_free(struct memory *memory);
void memory_reset(struct memory *memory);
void memory_sample(struct memory *memory);
void memory_drive(struct memory *memory);
void memory_stream(struct memory *memory, const u8 *data, u64 bytes);
u64 memory_stream_left(const struct memory *memory);
u8 *memory_contents(struct memory *memory);

/* These run after the tick's edge. */
struct back_end *back_end_new(struct head *head);
void back_end_tick(struct back_end *back_end);
struct dlpc410 *dlpc410_new(struct head *head);
void dlpc410_edge(struct dlpc410 *dlpc410, u32 edge);
void dlpc410_tick(struct dlpc410 *dlpc410);
void wheel_init(struct head *head);
void wheel_tick(struct head *head);

#endif
