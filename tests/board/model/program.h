/* SPDX-License-Identifier: GPL-2.0-only */
/* Slots, and what is known about a program from the moment that it is armed. */
#ifndef VB_PROGRAM_H
#define VB_PROGRAM_H

#include "datasheet.h"
#include "plane.h"
#include "store.h"

/* What every load leaves for fetching its slot and first rows */
#define VB_FETCH_TICKS	(4 * VB_US)

/* How the serializer was built */
struct vb_build {
	u32 minor, program_slots;
	u32 time_offset;	/* TIME when the board is switched on */
	u64 store_base;		/* in the SoC's memory; 0 for a memory of the core's own */
};

enum vb_reset { VB_RESET_NONE, VB_RESET_GLOBAL, VB_RESET_GROUPS };

/* As it lies in the store. The model needs a little-endian host. */
struct vb_slot {
	u32 address;
	s32 stride;
	u16 first_row, rows;
	u32 reset:2, reserved_a:2, groups:4;
	u32 fill:1, invert:1, interleaved:1, wait:1, trigger_out:1, mark:1, actuator:1;
	u32 hold:1, step:2, stamp:1, idle:1, gates:3, reserved_c:9;
	u32 length, load_delay, light_start, light_ticks;
	u32 level;
	u32 trigger_start, trigger_ticks, actuator_start, idle_start;
	u32 reserved[3];
};

enum {
	VB_TRIGGER_IN_ENABLE = 1,
	VB_TRIGGER_IN_FALLING = 2,
	VB_TRIGGER_DROP_EARLY = 4,
	VB_TRIGGER_OUT_LOW = 8,
	VB_TRIGGER_JOIN = 16,
	VB_TRIGGER_TIMED = 32,
	VB_TRIGGER_CARRY = 64,
	VB_TRIGGER_IN_LEVEL = 128,
	VB_TRIGGER_WHEEL = 256,
	VB_TRIGGER_ALTERNATE = 512,
};

/* The NEXT registers */
struct vb_program_registers {
	u32 address, slots, loop, repeat, trigger, delay, start;
};

struct vb_slot_facts {
	u64 remaining;		/* ticks from its start to the end of the pass */
	bool bad, checked, stale;
};

struct vb_program {
	const struct vb_datasheet *part;
	const struct vb_store *store;
	const struct vb_build *build;
	struct vb_program_registers regs;
	const struct vb_slot *slots;
	struct vb_slot_facts *facts;
	u32 places;		/* slots in the store: with ALTERNATE, those of two passes */
	u32 passes;		/* that have begun */
	u64 shortest_stamped;	/* of its slots with STAMP; 0 if it has none */
	bool any_bad, any_light, any_mark;

	u64 low, high;		/* all that it reads lies between these */
	struct vb_beats used;	/* worked out when a write first lands there */

	bool crc_known[2][2];	/* of even and odd passes: the first, and later ones */
	u32 crc[2][2];
};

/* NULL if @regs do not describe a program within the store and PROGRAM_SLOTS. */
struct vb_program *vb_program_new(const struct vb_datasheet *part, const struct vb_store *store,
				  const struct vb_program_registers *regs,
				  const struct vb_build *build);
void vb_program_free(struct vb_program *program);

static inline bool vb_slot_reads(const struct vb_slot *slot)
{
	return slot->rows && !slot->fill;
}

/* Where an even or @odd pass finds its slot @index */
static inline u32 vb_program_place(const struct vb_program *program, u32 index, bool odd)
{
	return index + odd * program->regs.slots;
}

/* Copies the slot at place @index and gives its rows; false if it breaks the format. */
bool vb_program_fetch(struct vb_program *program, u32 index, struct vb_slot *slot,
		      struct vb_span *span);

/* These bytes are being written. Returns whether the program reads any of them. */
bool vb_program_overwritten(struct vb_program *program, u64 address, u64 bytes);

u32 vb_program_crc(struct vb_program *program, bool first_pass, bool odd);

/* How many different planes it reads. */
u32 vb_program_planes(const struct vb_program *program);

#endif
