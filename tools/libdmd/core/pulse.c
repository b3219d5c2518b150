// SPDX-License-Identifier: GPL-2.0-only
/*
 * Trigger pulses that outlast their exposures. A pulse may span several, but it ends within its
 * own sequence. So a stream tries to end its batches between two pulses.
 */
#include "pulse.h"
#include "warning.h"

static void warn_of_stretch(struct dmd *dmd)
{
	dmd_warn(dmd, "a trigger pulse outlasts its exposure, and the next one has to wait; %s",
		 "a pulse can span only exposures of the same pass that send none of their own");
}

bool dmd_pulse_warn(struct dmd *dmd, const struct dmd_program *program)
{
	if (program->stretched)
		warn_of_stretch(dmd);
	return program->stretched;
}

void dmd_pulse_begin(struct dmd *dmd, const struct dmd_program *program)
{
	const struct dmd_slot *slot = &program->slots[program->num_slots];
	u64 ticks = program->pass_ticks;

	dmd_pulse_warn(dmd, program);
	dmd_warn_of_wear(dmd, program);
	/* Only then is it known when the last held light comes on. */
	if (!program->open_pulse || program->waits || program->repeat != 1)
		return;
	do
		ticks -= (--slot)->length;
	while (!(slot->flags & DMD_SLOT_TRIGGER_OUT));
	if (slot->trigger_ticks == DMD_PULSE_OPEN)
		dmd->warnings.pulse_end_ns = dmd->backend->now_ns(dmd) +
					     dmd_ticks_to_ns(&dmd->target, ticks + DMD_PULSE_OPEN);
}

struct dmd_push_pulse dmd_push_pulse(const struct dmd *dmd, const struct dmd_program *program,
				     const struct dmd_options *options)
{
	const struct dmd_target *target = &dmd->target;
	struct dmd_push_pulse pulse = {};
	u64 left = 0;

	if (!options->trigger_out_width_ns)
		return pulse;

	for (u32 i = program->loop; i < program->num_slots; i++) {
		const struct dmd_slot *slot = &program->slots[i];

		if (slot->trigger_ticks) {
			pulse.sends = true;
			left = slot->trigger_start +
			       dmd_ticks_nearest(target, max(options->trigger_out_delay_ns, 0)) +
			       dmd_ticks_nearest(target, options->trigger_out_width_ns);
		}
		left -= min_t(u64, left, slot->length);
	}
	pulse.beyond_ns = dmd_ticks_to_ns(target, left);
	return pulse;
}

u64 dmd_gate_push(struct dmd *dmd, struct dmd_gate *gate, struct dmd_push_pulse pulse, u64 ns)
{
	u64 wait_ns = pulse.sends ? gate->left_ns : 0;
	bool stretched = pulse.sends && gate->images == 1 && (gate->left_ns || gate->split);
	bool pushed_out = !pulse.sends && gate->split;

	if (stretched && !gate->warned)
		warn_of_stretch(dmd);
	if (pushed_out && !gate->warned)
		dmd_warn(dmd, "a batch of the stream ended under a trigger pulse, %s; %s",
			 "so the next exposure came after the pulse",
			 "give each batch a whole number of pulses with their exposures");
	gate->warned |= stretched || pushed_out;
	gate->split = false;

	if (pulse.sends) {
		gate->spacing = gate->images;
		gate->images = 1;
		gate->covered = 1;
		gate->left_ns = pulse.beyond_ns;
	} else if (gate->images) {
		gate->images++;
		gate->covered += !!gate->left_ns;
		gate->left_ns -= min(gate->left_ns, ns);
	}
	return wait_ns;
}

bool dmd_gate_ends_batch(const struct dmd_gate *gate, bool due, u32 room)
{
	/* If the pulses keep their spacing, the next push sends one, and would wait anyway. */
	if (gate->left_ns && gate->images != gate->spacing)
		return false;
	return due || room < gate->covered;
}
