// SPDX-License-Identifier: GPL-2.0-only
/* What a request or a mode would become, with no light and no device. */
#include <linux/bitfield.h>

#include "limit.h"
#include "pulse.h"
#include "video.h"
#include "warning.h"

/* From the start of a wait that idles until the plane that it was for */
static u32 wait_latency_ticks(const struct dmd_program *program)
{
	for (u32 i = 0; program->idles && i < program->num_slots; i++) {
		const struct dmd_slot *slot = &program->slots[i];

		if (slot->flags & DMD_SLOT_IDLE)
			return slot->length + (slot[1].flags & DMD_SLOT_FILL ? slot[1].length : 0);
	}
	return 0;
}

/* Under an ungated light: from an edge to its entry's stamp, which is where the light begins */
static u32 dark_latency_ticks(const struct dmd_program *program)
{
	const struct dmd_slot *slot = program->slots, *end = slot + program->num_slots;
	u32 ticks = 0;

	while (slot < end && !(slot->flags & DMD_SLOT_WAIT))
		slot++;
	for (; slot < end && !(slot->flags & DMD_SLOT_STAMP); slot++)
		ticks += slot->length;
	return ticks;
}

static void describe_program(const struct dmd *dmd, struct dmd_plan *plan)
{
	const struct dmd_program *program = &dmd->planned;
	u32 latency = dmd->target.light.ungated ? dark_latency_ticks(program) :
						  wait_latency_ticks(program);

	*plan = (struct dmd_plan) {
		.pass_ns = dmd_ticks_to_ns(&dmd->target, program->pass_ticks),
		.store_bytes = (u64)program->source_rows * dmd_row_bytes(&program->layout),
		.flags = program->phased ? DMD_PLAY_PHASED : DMD_PLAY_GLOBAL,
		.slots = program->num_slots,
		.lit_ppm = program->lit_ppm,
		.balanced_ppm = (double)program->even_ticks / program->pass_ticks * DMD_PPM + 0.5,
		.wait_latency_ns = dmd_ticks_to_ns(&dmd->target, latency),
	};
}

static void forget_plan(struct dmd *dmd)
{
	dmd_program_release(&dmd->planned);
	free(dmd->planned_sequence);
	dmd->planned_sequence = NULL;
}

int dmd_plan(struct dmd *dmd, const struct dmd_shape *shape, const struct dmd_entry *entries,
	     size_t count, const struct dmd_options *options, struct dmd_plan *plan)
{
	struct dmd_pattern_limits limits = {};
	struct dmd_request request;
	int ret = dmd_request_init(&request, dmd, shape, entries, count, options);

	forget_plan(dmd);
	if (!ret)
		ret = dmd_request_compile(dmd, &request, &dmd->planned_sequence, &dmd->planned);
	if (!ret && !(dmd->caps.flags & DRM_DMD_CAP_PIECES))
		ret = dmd_check_buffer(dmd_shape_row_bytes(dmd, shape),
				       dmd->planned_sequence->strip_rows);
	if (ret) {
		forget_plan(dmd);
		return ret;
	}

	dmd_pulse_warn(dmd, &dmd->planned);
	dmd_warn_of_wear(dmd, &dmd->planned);
	if (!plan)
		return 0;

	describe_program(dmd, plan);
	dmd_pattern_limits(&dmd->target, dmd->planned_sequence, entries->flags, &limits);
	plan->exposure_ns = dmd->planned_sequence->entries->exposure_ns;
	plan->max_depth = dmd_deepest(dmd, dmd->planned_sequence, plan->exposure_ns);
	plan->min_exposure_ns = limits.min_exposure_ns;
	plan->min_period_ns = limits.min_period_ns;
	plan->fastest_exposure_ns = limits.fastest_exposure_ns;
	plan->store_images = dmd->target.store_bytes / dmd_shape_store_bytes(dmd, &request.shape);
	dmd_limit_plan(dmd, &request, plan);
	return 0;
}

int dmd_plan_video(struct dmd *dmd, const struct dmd_mode *mode, struct dmd_plan *plan)
{
	struct dmd_program *program = &dmd->planned;
	int ret;

	forget_plan(dmd);
	ret = dmd_video_compile(dmd, mode, dmd->caps.frame_signal, false, program);
	if (ret)
		return ret;
	if (plan) {
		describe_program(dmd, plan);
		plan->planes = dmd_layout_bits(&program->layout);
		plan->colour_cycles = program->colour_cycles;
		if (program->wheel.turn)
			plan->wheel_rpm = 60.0 * dmd->target.tick_hz / program->wheel.turn + 0.5;
	}
	return 0;
}

static struct dmd_span span(const struct dmd_target *target, u64 start, u64 ticks)
{
	return (struct dmd_span) { dmd_ticks_to_ns(target, start), dmd_ticks_to_ns(target, ticks) };
}

/* A held light's pulse lasts to the end of the entry that begins with @slot, or longer. */
static u64 pulse_ticks(const struct dmd_program *program, const struct dmd_slot *slot)
{
	u64 ticks = 0, start = slot->trigger_start;

	if (!program->open_pulse || slot->trigger_ticks != DMD_PULSE_OPEN)
		return slot->trigger_ticks;
	do
		ticks += slot->length;
	while (!(slot++->flags & DMD_SLOT_MARK));
	return ticks - start;
}

/* @next's rows load while @slot, which begins at tick @start, is shown. */
static struct dmd_step make_step(const struct dmd *dmd, u64 start, const struct dmd_slot *slot,
				 const struct dmd_slot *next)
{
	const struct dmd_target *target = &dmd->target;
	u32 groups = __builtin_popcount(FIELD_GET(DMD_SLOT_GROUPS, slot->flags));
	u32 reset = 0, load = next->rows ? dmd_load_ticks(target, next->rows) : 0;

	if (slot->flags & (DMD_SLOT_RESET_GLOBAL | DMD_SLOT_RESET_GROUPS))
		reset = dmd_settle_ticks(target) + (max(groups, 1U) - 1) * dmd_phase_ticks(target);
	return (struct dmd_step) {
		.whole = span(target, start, slot->length),
		.reset = span(target, start, reset),
		.light = span(target, start + slot->light_start, slot->light_ticks),
		.load = span(target, start + slot->load_delay, load),
		.trigger_out = span(target, start + slot->trigger_start,
				    pulse_ticks(&dmd->planned, slot)),
		.actuator_ns = dmd_ticks_to_ns(target, start + slot->actuator_start),
		.flags = (slot->flags & DMD_SLOT_WAIT ? DMD_STEP_WAIT : 0) |
			 (slot->trigger_ticks ? DMD_STEP_TRIGGER_OUT : 0) |
			 (slot->flags & DMD_SLOT_ACTUATOR ? DMD_STEP_ACTUATOR : 0) |
			 (slot->flags & DMD_SLOT_MARK ? DMD_STEP_ENDS_ENTRY : 0),
		.level = slot->level,
		.channels = FIELD_GET(DMD_SLOT_GATES, slot->flags),
	};
}

int dmd_get_timeline(const struct dmd *dmd, struct dmd_step *steps, size_t room)
{
	u32 count = dmd->planned.num_slots - dmd->planned.loop;
	const struct dmd_slot *slots = dmd->planned.slots;
	u64 start = 0;

	if (!slots)
		return dmd_fail(-EINVAL, "there is no plan to give the timeline of");
	slots += dmd->planned.loop;
	for (u32 i = 0; i < count && i < room; start += slots[i++].length)
		steps[i] = make_step(dmd, start, &slots[i], &slots[(i + 1) % count]);
	return count;
}
