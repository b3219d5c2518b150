/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * One DMD with its supplies, light and optics, behind a row and reset interface.
 * The model's sequencer drives it, and a test bench for gateware can as well.
 *
 * Call vb_dmd_advance() with the time, then whatever happens at that time. Light
 * is judged over the time between calls, so their order within a tick is free.
 */
#ifndef VB_DMD_H
#define VB_DMD_H

#include "actuator.h"
#include "beam.h"
#include "camera.h"
#include "climate.h"
#include "emitter.h"
#include "interlock.h"
#include "lamp.h"
#include "rails.h"
#include "wheel.h"
#include "ungated.h"

#define VB_ALL_GROUPS	0xf

struct vb_dmd {
	const struct vb_datasheet *part;
	u64 now;
	struct vb_rules rules;
	struct vb_rails rails;
	struct vb_heat heat;
	struct vb_lamp lamp;
	struct vb_climate climate;
	struct vb_actuator actuator;
	struct vb_optics optics;
	struct vb_curve curve;
	struct vb_emitter emitter;
	struct vb_interlock interlock;
	struct vb_ungated ungated;
	struct vb_wheel wheel;
	struct vb_camera camera;
	u32 dclk_khz;
	u64 min_pulse_ticks;

	struct vb_plane cells, mirrors;
	u64 loading_until[VB_GROUPS], moving_until[VB_GROUPS];
	u64 still_at, last_reset;

	u8 gates;
	u16 level;
	u8 lit_gates;			/* as they were before @now */
	u64 lit_since[VB_CHANNELS];
	u64 pulse_excused_at;

	/* Behind a display controller, which judges this light itself */
	bool controller_on;
	u16 steady_level;

	u64 resets, lit_ticks, last_lit;
	u64 array_lit_ticks;	/* with light on the array, whatever the mirrors show */
	u64 open_ticks;		/* with a gate open, whatever the level */
};

/* A part whose groups are not public is one group. */
static inline u32 vb_dmd_group_rows(const struct vb_dmd *dmd)
{
	return dmd->part->group_rows ?: dmd->part->rows;
}

static inline u64 vb_dmd_load_ticks(const struct vb_dmd *dmd, u32 rows)
{
	u64 bits_per_ms = 2ULL * dmd->part->lanes * dmd->dclk_khz;

	return ((u64)rows * dmd->part->columns * VB_MS + bits_per_ms - 1) / bits_per_ms;
}

/* NULL if there is no such part. */
struct vb_dmd *vb_dmd_new(const char *part);
void vb_dmd_free(struct vb_dmd *dmd);
void vb_dmd_advance(struct vb_dmd *dmd, u64 now);

/* Rails and pins as after a correct power-up, with the link still off. */
void vb_dmd_preset_powered(struct vb_dmd *dmd);

/* VB_PIN_LINK starts the link; VB_PIN_RUNNING unparks the mirrors, and parks them. */
void vb_dmd_set_pin(struct vb_dmd *dmd, enum vb_pin pin, bool high);

/* Writes one row of cells from a copy of @bits, which are in linear order. */
void vb_dmd_write_row(struct vb_dmd *dmd, u32 row, const u8 *bits);

/* Writes rows by reference, from now until @until. See vb_dmd_release(). */
void vb_dmd_load(struct vb_dmd *dmd, const struct vb_span *span, u64 until);

/* A load was broken off, so no cell can be relied on. */
void vb_dmd_abandon_load(struct vb_dmd *dmd);

/* The same, where the other rows are known to be untouched. */
void vb_dmd_abandon_rows(struct vb_dmd *dmd, u32 first, u32 rows);

/* The place that the actuator has the image nearest to */
u8 vb_dmd_position(const struct vb_dmd *dmd);

/* @memory, which rows may have been loaded from, is about to change. */
void vb_dmd_release(struct vb_dmd *dmd, const u8 *memory, size_t bytes);

/* Lands the mirrors of @groups on their cells. VB_ALL_GROUPS is a global reset. */
void vb_dmd_reset(struct vb_dmd *dmd, u32 groups);

/* @gates has red in bit 0; @level is of 0xffff. */
void vb_dmd_set_light(struct vb_dmd *dmd, u32 gates, u16 level);

/* Judges and records light that leaves by running @mirrors. */
void vb_dmd_show(struct vb_dmd *dmd, const struct vb_plane *mirrors, const struct vb_flash *flash);

void vb_dmd_end_exposure(struct vb_dmd *dmd, bool marked);

/* A pulse that begins or ends now does so by command, and may be too short. */
void vb_dmd_excuse_pulse(struct vb_dmd *dmd);

void vb_dmd_set_step(struct vb_dmd *dmd, u32 step);

#endif
