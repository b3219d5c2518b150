/* SPDX-License-Identifier: GPL-2.0-only */
/* What the sequence compiler's own files share. */
#ifndef DMD_COMPILER_H
#define DMD_COMPILER_H

#include <linux/kernel.h>
#include <linux/types.h>

#include "dmd_sequence.h"

/* Times are rounded up where they are limits, and to the nearest tick where they are wishes. */
u64 dmd_ticks_up(const struct dmd_target *target, u64 ns);
u64 dmd_ticks_nearest(const struct dmd_target *target, u64 ns);
u64 dmd_ticks_to_ns(const struct dmd_target *target, u64 ticks);

u32 dmd_load_ticks(const struct dmd_target *target, u32 rows);
u32 dmd_late_ticks(const struct dmd_target *target);
u32 dmd_fetch_ticks(const struct dmd_target *target);
u32 dmd_load_delay_ticks(const struct dmd_target *target);
u32 dmd_pulse_ticks(const struct dmd_target *target);
u32 dmd_ticks_down(const struct dmd_target *target, u32 ns);
u32 dmd_move_ticks(const struct dmd_target *target);
u32 dmd_blank_ticks(const struct dmd_target *target);

int dmd_target_check(const struct dmd_target *target, struct dmd_program *program);

/* Writes the reason to @program, and returns @error. */
static inline __printf(3, 4)
int dmd_refuse(struct dmd_program *program, int error, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	vsnprintf(program->why, sizeof(program->why), format, args);
	va_end(args);
	return error;
}

int dmd_program_begin(const struct dmd_target *target, struct dmd_program *program);
int dmd_program_check_store(const struct dmd_target *target, struct dmd_program *program);
int dmd_program_alloc(const struct dmd_target *target, struct dmd_program *program, u32 slots);
void dmd_program_lead_in(const struct dmd_target *target, struct dmd_program *program,
			 u32 load_delay, u32 grid);
struct dmd_slot dmd_off_slot(const struct dmd_target *target, u32 ticks);
int dmd_program_skip_light(const struct dmd_target *target, struct dmd_program *program);
void dmd_program_stamp(struct dmd_program *program);
void dmd_program_measure(const struct dmd_target *target, struct dmd_program *program);

#endif
