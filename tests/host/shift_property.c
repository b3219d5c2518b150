// SPDX-License-Identifier: GPL-2.0-only
/*
 * 4K video on the model, with all kinds of actuator.
 *
 * shift_property SEED CASES
 *	plays random modes, one after another, on random actuators
 * shift_property HZ PICTURE_MODE MOVE_US LIT_US
 *	prints the planes, lit share, and worst and mean blur of the example board with that move
 */

#include <math.h>
#include <signal.h>
#include <unistd.h>

#include <linux/kernel.h>

#include "../../drivers/gpu/drm/dmd/engine/dmd_regs.h"
#include "sequence_player.h"

#define SLOT_NS		53000

static struct {
	u32 played, blurred, joined, refused;
} count;

static FILE *noise_file;
static u32 seed;

static u32 below(u32 limit)
{
	return lrand48() % limit;
}

static struct dmd_target example(void)
{
	u32 index = 0;

	while (!dmd_part_get(index)->array.pixel_shift)
		index++;
	return dmd_example_target(dmd_part_get(index));
}

static struct vb_actuator *open_player(struct player *player, const struct dmd_target *target)
{
	player_open(player, "dlp470te", target, fileno(noise_file));
	return &player->head->dmd->actuator;
}

/* Returns what the model saw of a pass that follows another of the same program. */
static struct vb_frame play(struct player *player, const struct dmd_program *program,
			    const struct dmd_program *playing)
{
	player_arm(player, program, playing);
	player_run(player, DMD_STATUS_ARMED, 0);
	player_wait(player, dmd_lead_in_ticks(program) + 2 * program->pass_ticks + 1);
	return player->head->seq.last_pass;
}

static struct dmd_target random_target(void)
{
	struct dmd_target target = example();
	struct dmd_optics *optics = &target.optics;
	u32 move = 1 + below(below(4) ? 1500 * VB_US : 100 * VB_US);

	target.store_bytes = PLAYER_PLANE_BYTES;
	optics->sources_together = true;
	optics->shift_blank_ns = move * VB_TICK_NS;
	optics->shift_lead_ns = below(below(4) ? 200 * VB_US : 4 * VB_MS) * VB_TICK_NS;
	for (u32 end = 0; end < 2; end++)
		optics->shift_lit_ns[end] = below(4) ? below(move * 0.45 + 1) * VB_TICK_NS : 0;
	return target;
}

/* Half the time, the rate stays, as it does when only the picture mode or white point changes. */
static void change_mode(struct dmd_video_mode *mode)
{
	u32 *share = mode->colour_share_ppm;

	if (!below(2))
		mode->frame_ns = below(2) ? 16666667 : 12000000 + below(38000000);
	if (!below(4))
		mode->signal = below(3);
	mode->picture = below(DMD_PICTURE_MODES);
	share[0] = 250000 + below(100000);
	share[2] = 200000 + below(100000);
	share[1] = DMD_PPM - share[0] - share[2];
}

/* The light reaches to within a slot of what the tree allows, unless the move costs none. */
static void check_allowance_is_used(const struct dmd_optics *optics,
				    const struct vb_actuator *actuator, const struct vb_frame *seen)
{
	const u32 *lit_ns = optics->shift_lit_ns;
	double time = (fmax(lit_ns[0], lit_ns[1]) - SLOT_NS) / optics->shift_blank_ns;

	if (time > 0 && optics->shift_blank_ns - lit_ns[0] - lit_ns[1] > 2 * SLOT_NS)
		CHECK(seen->blur.worst > vb_actuator_distance(actuator, time));
}

static void run_case(void)
{
	struct dmd_video_mode mode = { .width = 3840, .height = 2160, .frame_ns = 16666667 };
	struct dmd_target target = random_target();
	struct dmd_program playing = {}, next;
	struct vb_actuator *actuator;
	struct player player;

	actuator = open_player(&player, &target);
	player_set_profile(&player, &target, below(2) ? VB_PROFILE_COSINE : VB_PROFILE_LINEAR);

	for (u32 i = 0; i < 6; i++) {
		struct vb_frame seen;
		int ret;

		change_mode(&mode);
		ret = dmd_compile_video(&target, &mode, &next);
		if (ret) {
			check_refusal(ret, &next);
			count.refused++;
			continue;
		}
		check_video(&target, &mode, &next);
		count.joined += playing.slots && dmd_program_continues(&playing, &next);

		seen = play(&player, &next, playing.slots ? &playing : NULL);
		CHECK(fabs(1e6 * seen.lit_ticks / seen.ticks - next.lit_ppm) <= 1);
		check_allowance_is_used(&target.optics, actuator, &seen);
		count.blurred += seen.blur.worst > 0;
		count.played++;

		dmd_program_release(&playing);
		playing = next;
	}
	player_close(&player);
	dmd_program_release(&playing);
}

static void measure(u32 hz, enum dmd_picture_mode picture, u32 move_us, u32 lit_us)
{
	struct dmd_target target = example();
	struct dmd_video_mode mode = {
		.width = 3840, .height = 2160, .frame_ns = lround(1e9 / hz), .picture = picture,
	};
	struct dmd_program program;
	struct player player;
	struct vb_frame seen;

	target.optics.sources_together = true;
	target.optics.shift_blank_ns = move_us * 1000;
	target.optics.shift_lit_ns[0] = lit_us * 1000;
	target.optics.shift_lit_ns[1] = lit_us * 1000;
	if (dmd_compile_video(&target, &mode, &program)) {
		printf("refused: %s\n", program.why);
		return;
	}

	open_player(&player, &target);
	seen = play(&player, &program, NULL);
	printf("%u %f %f %f\n", program.layout.depth, (double)seen.lit_ticks / seen.ticks,
	       seen.blur.worst, seen.blur.ticks / seen.lit_ticks);
	player_close(&player);
	dmd_program_release(&program);
}

static void name_case(int signal)
{
	fprintf(stderr, "to see this again: shift_property %u 1\n", seed);
}

int main(int argc, char **argv)
{
	noise_file = tmpfile();
	CHECK(noise_file && !ftruncate(fileno(noise_file), PLAYER_NOISE_BYTES));
	if (argc == 5) {
		measure(atoi(argv[1]), atoi(argv[2]), atoi(argv[3]), atoi(argv[4]));
		return 0;
	}

	CHECK(argc == 3);
	signal(SIGABRT, name_case);
	seed = atoi(argv[1]);
	for (int cases = atoi(argv[2]); cases > 0; cases--, seed++) {
		srand48(seed);
		run_case();
	}
	printf("{\"played\": %u, \"blurred\": %u, \"joined\": %u, \"refused\": %u}\n", count.played,
	       count.blurred, count.joined, count.refused);
	return 0;
}
