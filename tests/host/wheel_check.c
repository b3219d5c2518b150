// SPDX-License-Identifier: GPL-2.0-only
/* Checks video for a colour wheel from its slots and the wheel's angles alone. */

#include <math.h>
#include <string.h>

#include <linux/bitfield.h>

#include "sequence_check.h"

/* Two halves of a stereo pair, and four places of pixel shift */
#define VIEWS	8
#define GATES	8

/* Ticks of light, by view, gates and bit */
struct lit {
	u32 ticks[VIEWS][GATES][DMD_VIDEO_MAX_DEPTH];
};

static double ticks(const struct dmd_target *target, double ns)
{
	return ns * target->tick_hz / 1e9;
}

/* Light from @start to @end, in degrees from the first boundary, wherever the lock lets it be */
static void check_colour(const struct dmd_wheel *wheel, double start, double end, u32 gates)
{
	double from = 360 * floor(start / 360), guard = 1.25 * wheel->window_millidegrees / 1000;
	u32 i = 0;

	while (from + wheel->degrees[i] <= start)
		from += wheel->degrees[i++];
	CHECK(gates == wheel->colours[i]);
	CHECK(start - guard >= from + wheel->spoke_degrees[i] / 2.0);
	CHECK(end + guard <= from + wheel->degrees[i] -
			     wheel->spoke_degrees[(i + 1) % wheel->num_segments] / 2.0);
}

/* Each slot must be one that the serializer can play to the tick after @before. */
static void check_slot(const struct dmd_target *target, const struct dmd_slot *before,
		       const struct dmd_slot *slot)
{
	const struct dmd_array *array = &target->array;
	double load = 1e6 * slot->rows * array->columns / (2.0 * array->lanes * target->dclk_khz);
	double switching = ticks(target, array->switching_ns) - 0.01;
	bool resets = slot->flags & DMD_SLOT_RESET_GLOBAL;

	CHECK(slot->rows == (resets ? array->rows : 0) && !slot->first_row);
	CHECK(before->load_delay + ticks(target, load) <= before->length + 0.01);
	CHECK(slot->load_delay >= fmax(switching, ticks(target, 3999)));
	CHECK((u64)slot->light_start + slot->light_ticks <= slot->length);
	CHECK(slot->actuator_start < slot->length && slot->trigger_start < slot->length);
	if (!slot->light_ticks)
		return;

	CHECK(slot->level == DMD_LEVEL_FULL);
	if (target->light.ungated) {
		CHECK(slot->light_ticks == slot->length);
	} else {
		CHECK(slot->light_ticks + 0.01 > ticks(target, target->optics.min_pulse_ns));
		CHECK(!resets || slot->light_start >= switching);
	}
}

static void add_light(const struct dmd_target *target, const struct dmd_program *program,
		      const struct dmd_slot *landed, const struct dmd_slot *slot, struct lit *lit)
{
	const struct dmd_layout *layout = &program->layout;
	u32 segments = dmd_layout_segments(layout), phases = dmd_layout_phases(layout);
	u32 picture = target->array.rows * phases * dmd_row_bytes(layout);
	u32 plane = landed->address % picture / dmd_plane_pitch(layout);
	u32 value = plane / layout->depth, gates = FIELD_GET(DMD_SLOT_GATES, slot->flags);

	CHECK(!(landed->flags & DMD_SLOT_FILL) && landed->stride == phases * dmd_row_bytes(layout));
	CHECK(landed->address / picture < program->source_rows / target->array.rows / phases);
	CHECK(value < segments * phases * phases);
	CHECK(value % segments == (gates & (gates - 1) ? DMD_WHITE : __ffs(gates)));
	lit->ticks[landed->address / picture * 4 + value / segments][gates]
		  [plane % layout->depth] += slot->light_ticks;
}

/* Returns how long it is lit. */
static double check_pass(const struct dmd_target *target, const struct dmd_program *program,
			 u32 pass, struct lit *lit)
{
	const struct dmd_slot *slots = program->slots + pass * program->num_slots, *landed = NULL;
	const struct dmd_slot *before = program->slots + (program->odd_slots ? 2 - pass : 1) *
							 program->num_slots - 1;
	double lag = target->light.ungated ? ticks(target, target->array.switching_ns) : 0;
	double time = pass * program->pass_ticks, degree = program->wheel.turn / 360.0, sum = 0;

	if (program->loop) {
		CHECK(program->loop == 1 && slots->flags & DMD_SLOT_FILL && !slots->light_ticks);
		CHECK(slots->length % program->wheel.turn == 0);
		check_slot(target, slots, slots + 1);
	}

	for (u32 i = program->loop; i < program->num_slots; before = &slots[i++]) {
		const struct dmd_slot *slot = &slots[i];
		double start = time + slot->light_start;

		check_slot(target, before, slot);
		landed = slot->rows ? slot : landed;
		CHECK(landed);
		time += slot->length;
		if (!slot->light_ticks) {
			CHECK(!target->light.ungated || landed->flags & DMD_SLOT_FILL);
			continue;
		}
		check_colour(&target->light.wheel, start / degree,
			     (start + slot->light_ticks + lag) / degree,
			     FIELD_GET(DMD_SLOT_GATES, slot->flags));
		add_light(target, program, landed, slot, lit);
		sum += slot->light_ticks;
	}
	CHECK(time == (pass + 1) * program->pass_ticks);
	return sum;
}

/* Greys have the shares, and what a colour adds to a grey is dimmed alike for all three. */
static void check_white(const struct dmd_program *program, const u32 *share_ppm, const u32 *unit)
{
	double source[DMD_COLOURS] = {}, all = 0, kept[DMD_COLOURS];

	for (u32 gates = 1; gates < GATES; gates++)
		for (u32 colour = 0; colour < DMD_COLOURS; colour++)
			source[colour] += (gates >> colour & 1) * unit[gates];
	all = source[0] + source[1] + source[2];

	for (u32 colour = 0; colour < DMD_COLOURS; colour++) {
		CHECK(fabs(source[colour] - all * share_ppm[colour] / 1e6) < 2 + all / 900);
		CHECK(unit[BIT(colour)] && program->layout.trim[colour] < DMD_TRIM_ONE);
		kept[colour] = unit[BIT(colour)] / source[colour] *
			       (1 - (double)program->layout.trim[colour] / DMD_TRIM_ONE);
		CHECK(fabs(kept[colour] - kept[0]) < 0.0001 && kept[colour] > 0.499);
	}
}

static void check_timing(const struct dmd_target *target, const struct dmd_video_mode *mode,
			 const struct dmd_program *program)
{
	const struct dmd_wheel *wheel = &target->light.wheel;
	double turn = program->wheel.turn, turns = program->pass_ticks / turn;
	bool listed = false;

	for (u32 i = 0; i < wheel->num_rates; i++)
		listed |= fabs(wheel->rates[i].hz * (mode->frame_ns / 1e9) - 1) < 0.0201 &&
			  turns == (double)wheel->rates[i].turns / wheel->rates[i].frames;
	CHECK(listed && program->wheel.turn % 2 == 0);
	CHECK(fabs(program->pass_ticks - ticks(target, mode->frame_ns)) < turns + 0.51);
	CHECK(fabs(remainder(program->wheel.offset - turn * wheel->index_millidegrees / 360e3,
			     turn)) < 0.51 && program->wheel.offset < turn);
	CHECK(program->wheel.window < turn * wheel->window_millidegrees / 360e3 + 0.51);
	CHECK(program->odd_slots == (turns == floor(turns) ? 0 : program->num_slots));
	CHECK(program->trigger ==
	      (DMD_TRIGGER_WHEEL | (program->odd_slots ? DMD_TRIGGER_ALTERNATE : 0)));
}

void check_wheel_video(const struct dmd_target *target, const struct dmd_video_mode *mode,
		       const struct dmd_program *program)
{
	u32 passes = program->odd_slots ? 2 : 1, phases = dmd_layout_phases(&program->layout);
	u32 halves = mode->height / target->array.rows / phases, unit[VIEWS][GATES] = {};
	u32 bits = dmd_layout_bits(&program->layout);
	double share = 0;

	check_timing(target, mode, program);
	CHECK(program->num_slots + program->odd_slots <= target->max_slots);
	CHECK(2ULL * mode->height * dmd_row_bytes(&program->layout) <= target->store_bytes);
	CHECK(dmd_layout_has_white(&program->layout) == (mode->picture == DMD_PICTURE_BRIGHT));
	CHECK(bits >= (target->light.ungated ? 3 : DMD_VIDEO_MIN_DEPTH) && program->colour_cycles);

	/* Every single frame has its bits in proportion. */
	for (u32 pass = 0; pass < passes; pass++) {
		struct lit lit = {};

		share += check_pass(target, program, pass, &lit) / program->pass_ticks / passes;
		for (u32 view = 0; view < VIEWS; view++) {
			for (u32 gates = 0; gates < GATES; gates++) {
				const u32 *light = lit.ticks[view][gates];

				for (u32 bit = 0; bit < DMD_VIDEO_MAX_DEPTH; bit++)
					CHECK(light[bit] == (bit < bits ? light[0] << bit : 0));
				unit[view][gates] += light[0];
			}
		}
	}

	for (u32 view = 0; view < VIEWS; view++)
		if (view / 4 < halves && view % 4 < phases * phases)
			CHECK(!memcmp(unit[view], unit[0], sizeof(unit[0])));
	/* Without a pair, both eyes get the same planes, and each eye's time is rounded. */
	if (halves == program->eyes)
		check_white(program, dmd_video_shares(target, mode), unit[0]);
	CHECK(fabs(1e6 * share - program->lit_ppm) < 2);
	CHECK(program->mean_ppm + 2 > 1e6 * share && program->mean_ppm <= DMD_PPM);
}
