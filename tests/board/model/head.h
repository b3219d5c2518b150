/* SPDX-License-Identifier: GPL-2.0-only */
/* One head of the serializer, as Documentation/serializer.rst gives it, with its DMD. */
#ifndef VB_HEAD_H
#define VB_HEAD_H

#include "chipset.h"
#include "lock.h"
#include "port.h"
#include "program.h"
#include "stamps.h"

#define VB_FRAME_AGE	0x84
#define VB_PEEK_DATA	0xa4

enum { VB_LINK = 1, VB_RUN = 2, VB_LIGHT = 4, VB_CRC = 8, VB_DARK = 16 };
enum { VB_CURVE = 32 };
enum { VB_IRQ_FRAME = 1, VB_IRQ_SWITCH = 2, VB_IRQ_DONE = 4, VB_IRQ_ERROR = 8 };
enum { VB_IRQ_STAMP = 16, VB_IRQ_MARK = 32 };
enum {
	VB_ERROR_WATCHDOG = 1,
	VB_ERROR_POWER_FAIL = 2,
	VB_ERROR_UNDERRUN = 4,
	VB_ERROR_PROGRAM = 8,
	VB_ERROR_STREAM = 16,
	VB_ERROR_RESET_LOST = 32,
	VB_ERROR_INTERLOCK = 64,
	VB_ERROR_WHEEL = 128,
};

enum { VB_PAUSE_AT_MARK = 1, VB_PAUSE_AT_PASS = 2 };
enum { VB_IRQ_PAUSED = 64 };

/* The steps of a pause, in order */
enum vb_pause {
	VB_NOT_PAUSED, VB_PAUSE_LOADING, VB_PAUSE_IDLE, VB_PAUSE_LEAVING, VB_PAUSE_CLEARING,
	VB_PAUSE_RELOADING,
};

enum vb_power { VB_PARKED, VB_UNPARKED, VB_PARK_DUE, VB_PARK_SETTLING };

/* A slot on its way through the sequencer. It is in use if it has a program. */
struct vb_stage {
	struct vb_program *program;
	u32 index;
	bool begins_pass, after_mark, odd, bad;
	struct vb_slot slot;
	struct vb_span span;
	u64 load_start, load_end, ready;
	u32 rows_begun;
	u64 load_due;		/* when its next rows begin to load */
	u64 start;
	u32 groups_left;
	u64 group_due;
};

/* A light that outlasts its slot */
struct vb_hold {
	bool on;
	bool dirty;		/* rows have been loaded since its reset */
	bool refreshed;
	bool ends_exposure, marked;
	u8 gates;
	u16 level;
	u64 since, opens;
};

struct vb_sequencer {
	struct vb_program *playing, *armed;
	struct vb_stage shown, next;
	bool entered;		/* @next has been, and has yet to start */
	bool waiting, refreshed;
	bool idling;		/* the idle cycle runs in this wait */
	u64 waits_since;
	bool ran_out;		/* a program has ended, and no stop has come since */
	u32 kept_edges;
	u32 trigger;		/* NEXT_TRIGGER of the program that played last */
	u64 pulse_start, pulse_end;
	bool pulse_high;
	struct vb_hold hold;

	enum vb_pause pause;
	bool released;		/* by GO */
	u64 pause_due;		/* when the pause's present step ends */
	u64 paused_at;
	u64 paused_ticks;	/* of the pauses that have ended since the last FRAME */

	u64 idle_load_due, idle_reset_due;
	bool idle_on;
	bool idle_begins;	/* the cycle's first reset has yet to come */

	bool in_pass, from_loop, odd_pass;
	struct vb_frame pass, last_pass;
};

struct vb_stream {
	u32 header[8];
	u32 header_bytes;
	u32 address, remaining;
	u32 bytes;
	bool discarding;
};

/* Since the board was switched on */
struct vb_counters {
	u64 port_bytes, stream_bytes, frames, switches, slots, trigger_pulses, trigger_edges;
	u64 exposures, edges_taken;
	u64 last_upload_end, last_switch, last_frame;
};

struct vb_head {
	struct vb_dmd *dmd;
	struct vb_store store;
	struct vb_port port;
	struct vb_stream stream;
	struct vb_sequencer seq;
	struct vb_stamps stamps;
	struct vb_lock lock;
	struct vb_counters count;
	struct vb_chipset chipset;

	/* Registers */
	u32 pause, control, error, irq_status, irq_enable, level;
	u32 watchdog_ticks, settle_ticks, phase_ticks, idle_ticks, refresh_ticks;
	struct vb_program_registers next;
	u32 frame_crc, frame_time, slot, marks, early, dry_edges, peek_address;

	enum vb_power power;
	u64 power_due, link_ready_at, fed_at;
	bool link_started, link_ready, floated;
	bool link_dropped;	/* LINK was cleared, and its pins have yet to go low */
	u64 dark_since;		/* of video that plays without light, or VB_NEVER */

	/* The world */
	const struct vb_build *build;
	u32 dmd_type;
	bool unwired;		/* a display controller has its DMD */
	u64 reset_active_ticks;	/* for which a DLPC410 ignores another reset */
	bool link_dead, underrun, lose_reset, parked_early, power_fail, trigger_in;
};

/* False if there is no such part. */
bool vb_head_init(struct vb_head *head, const char *part, const struct vb_build *build);
void vb_head_free(struct vb_head *head);
void vb_head_advance(struct vb_head *head, u64 now);

/* Acts on a change to the registers or to the world. */
void vb_head_update(struct vb_head *head);
void vb_head_raise(struct vb_head *head, u32 error);

/* The TIME register at @tick */
static inline u32 vb_time(const struct vb_build *build, u64 tick)
{
	return build->time_offset + tick;
}

/* What the level pins carry for a slot's @level */
static inline u16 vb_head_level(const struct vb_head *head, u32 level)
{
	return level * (head->level + 1) >> 16;
}

/* Whether the interlock input is low */
static inline bool vb_head_interlocked(const struct vb_head *head)
{
	return head->dmd->interlock.open && head->build->minor >= 2 && !head->unwired;
}

static inline bool vb_head_permits(const struct vb_head *head)
{
	const u32 harmless = VB_ERROR_UNDERRUN | VB_ERROR_PROGRAM | VB_ERROR_STREAM |
			     VB_ERROR_RESET_LOST;

	return head->build->minor >= 2 && head->power == VB_UNPARKED && !(head->error & ~harmless);
}

/* The gates shut between slots, so what counts is whether they are going to open. */
static inline bool vb_head_lit(const struct vb_head *head)
{
	const struct vb_sequencer *seq = &head->seq;
	bool held = seq->hold.on && seq->hold.gates && seq->hold.level;

	if (vb_optics_ungated(&head->dmd->optics))
		return (seq->hold.on || (seq->playing && seq->playing->any_light)) &&
		       vb_optics_passes(&head->dmd->optics);
	return (held || (seq->playing && seq->playing->any_light)) && head->control & VB_LIGHT &&
	       head->level && !vb_lock_forbids(head);
}

/* When the rails, link, parking, watchdog or wheel next do something by themselves. */
u64 vb_head_next_power_event(const struct vb_head *head);

/* The head can be left alone until then without an interrupt coming late. */
u64 vb_head_quiet_until(const struct vb_head *head);

/* registers.c */
u32 vb_head_read(struct vb_head *head, u32 offset);
void vb_head_write(struct vb_head *head, u32 offset, u32 value);

/* stream.c */
void vb_head_stream(struct vb_head *head, const u8 *data, size_t bytes);

/* sequencer.c, for an unparked head */
void vb_seq_arm(struct vb_head *head);
void vb_seq_stop(struct vb_head *head);
void vb_seq_cut(struct vb_head *head);
void vb_seq_darken(struct vb_head *head);
void vb_seq_forget_edges(struct vb_head *head);
void vb_seq_trigger(struct vb_head *head);
void vb_seq_trigger_edge(struct vb_head *head, bool rising);
u64 vb_seq_frame_age(const struct vb_head *head);
u64 vb_seq_quiet_until(const struct vb_head *head);

/* Does all that is due now, and returns when there is more to do. */
u64 vb_seq_run(struct vb_head *head);

#endif
