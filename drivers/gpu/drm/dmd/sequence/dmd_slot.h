/* SPDX-License-Identifier: GPL-2.0-only */
/* The serializer's program format: see Documentation/serializer.rst. */
#ifndef DMD_SLOT_H
#define DMD_SLOT_H

#include <linux/bits.h>
#include <linux/types.h>

#define DMD_SLOT_RESET_GLOBAL	BIT(0)
#define DMD_SLOT_RESET_GROUPS	BIT(1)
#define DMD_SLOT_GROUPS		GENMASK(7, 4)
#define DMD_SLOT_FILL		BIT(8)
#define DMD_SLOT_INVERT		BIT(9)
#define DMD_SLOT_INTERLEAVED	BIT(10)
#define DMD_SLOT_WAIT		BIT(11)
#define DMD_SLOT_TRIGGER_OUT	BIT(12)
#define DMD_SLOT_MARK		BIT(13)
#define DMD_SLOT_ACTUATOR	BIT(14)
#define DMD_SLOT_HOLD		BIT(15)
#define DMD_SLOT_STEP		GENMASK(17, 16)
#define DMD_SLOT_STAMP		BIT(18)
#define DMD_SLOT_IDLE		BIT(19)
#define DMD_SLOT_GATES		GENMASK(22, 20)

#define DMD_TRIGGER_IN_ENABLE	BIT(0)
#define DMD_TRIGGER_IN_FALLING	BIT(1)
#define DMD_TRIGGER_DROP_EARLY	BIT(2)
#define DMD_TRIGGER_OUT_LOW	BIT(3)
#define DMD_TRIGGER_CARRY	BIT(6)
#define DMD_TRIGGER_IN_LEVEL	BIT(7)
#define DMD_TRIGGER_WHEEL	BIT(8)
#define DMD_TRIGGER_ALTERNATE	BIT(9)

/* The width of a pulse that lasts until a later slot replaces it, or as long as any can */
#define DMD_PULSE_OPEN		0xffffffff

#define DMD_SLOT_BYTES		64

/* A slot in the CPU's byte order. dmd_slot_encode() gives the store's, which ends at @power. */
struct dmd_slot {
	u32 address;
	s32 stride;
	u16 first_row;
	u16 rows;
	u32 flags;
	u32 length;
	u32 load_delay;
	u32 light_start;
	u32 light_ticks;
	u32 level;
	u32 trigger_start;
	u32 trigger_ticks;
	u32 actuator_start;
	u32 idle_start;
	u32 power;	/* @level, times the gates' share of the board's optical power */
	u32 even;	/* how much of @length a complement makes up for */
	bool outside_on;	/* the rows that it does not load have been turned on */
};

/* Writes DMD_SLOT_BYTES to @out, for planes that lie at @planes in the store. */
void dmd_slot_encode(void *out, const struct dmd_slot *slot, u32 planes);

#endif
