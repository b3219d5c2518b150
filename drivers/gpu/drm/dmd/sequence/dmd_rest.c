// SPDX-License-Identifier: GPL-2.0-only
/* The dark program that evens out the mirrors' wear. */

#include <linux/kernel.h>

#include "dmd_compiler.h"

#define DMD_REST_DEPTH	8

/* With no light to gate, the weights are the times from reset to reset. */
int dmd_compile_rest(const struct dmd_target *target, struct dmd_program *program)
{
	struct dmd_layout *layout = &program->layout;
	u32 i;
	int ret;

	ret = dmd_program_begin(target, program);
	if (ret)
		return ret;

	layout->depth = DMD_REST_DEPTH;
	layout->values = 1;
	program->source_rows = target->array.rows;
	ret = dmd_program_check_store(target, program);
	if (ret)
		return ret;

	ret = dmd_program_alloc(target, program, DMD_REST_DEPTH);
	if (ret)
		return ret;

	for (i = 0; i < DMD_REST_DEPTH; i++) {
		u32 bit = DMD_REST_DEPTH - 1 - i;

		program->slots[i] = (struct dmd_slot) {
			.address = bit * dmd_plane_pitch(layout),
			.stride = dmd_row_bytes(layout),
			.rows = target->array.rows,
			.flags = DMD_SLOT_RESET_GLOBAL | DMD_SLOT_INTERLEAVED,
			.length = dmd_full_slot_ticks(target) << bit,
			.load_delay = dmd_load_delay_ticks(target),
		};
	}

	dmd_program_measure(target, program);
	return 0;
}
