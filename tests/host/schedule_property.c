// SPDX-License-Identifier: GPL-2.0-only
/*
 * The schedules of random boards and rates, judged by what an eye would see.
 * Usage: schedule_property SEED CASES. A failed check aborts; the last line names its case.
 */

#include <math.h>
#include <string.h>

#include <linux/kernel.h>

#include "schedule_measures.h"

static struct {
	u32 compiled, refused, smoother, repeated, bright, balanced;
} count;

static u32 below(u32 limit)
{
	return lrand48() % limit;
}

static void random_shares(u32 *share, u32 spread)
{
	share[0] = 300000 - spread + below(2 * spread);
	share[2] = 250000 - spread + below(2 * spread);
	share[1] = DMD_PPM - share[0] - share[2];
}

static struct dmd_video_mode mode_at(const struct dmd_target *target, double hz)
{
	return (struct dmd_video_mode) { target->array.columns, target->array.rows, 1e9 / hz };
}

/* Every compilation is done three times over, for neither a second nor a draft may differ. */
static bool compile(const struct dmd_target *target, struct dmd_video_mode mode,
		    enum dmd_picture_mode picture, struct dmd_program *program)
{
	struct dmd_program again;
	int ret;

	mode.picture = picture;
	ret = dmd_compile_video(target, &mode, program);
	if (ret) {
		check_refusal(ret, program);
	} else {
		check_video(target, &mode, program);
		check_brightest_window(target, program);
		CHECK(!dmd_compile_video(target, &mode, &again));
		CHECK(!memcmp(again.slots, program->slots, again.num_slots * sizeof(*again.slots)));
		dmd_program_release(&again);
	}

	mode.draft = true;
	CHECK(dmd_compile_video(target, &mode, &again) == ret);
	CHECK(!memcmp(&again.layout, &program->layout, sizeof(again.layout)));
	CHECK(again.num_slots == program->num_slots && again.lit_ppm == program->lit_ppm);
	dmd_program_release(&again);
	return !ret;
}

/* Whether the plainest schedule fits with room to spare: eight whole planes of each colour */
static bool surely_fits(const struct dmd_target *target, double hz, u32 repeats)
{
	const struct dmd_array *array = &target->array;
	double load = 1e6 * array->rows * array->columns / 2 / array->lanes / target->dclk_khz;
	double frame = 1e9 / hz / repeats, lit = frame - 24 * (load + array->switching_ns + 20);

	for (u32 colour = 0; colour < DMD_COLOURS; colour++) {
		double share = target->optics.colour_share_ppm[colour] / 1e6;

		if (share && lit * share / 255 < target->optics.min_pulse_ns + 20)
			return false;
	}
	return lit > 0.51 * frame && 24 * repeats < target->max_slots &&
	       (!array->max_refresh_hz || repeats * round(hz) <= array->max_refresh_hz);
}

/* No order can keep a carry's error under half a piece. This allows nearly a whole one. */
static double contour_bound(const struct dmd_program *program, double least_share)
{
	u32 depth = program->layout.depth, pieces[DMD_COLOURS][DMD_VIDEO_MAX_DEPTH] = {};
	double most = 0;

	for (u32 i = program->loop; i < program->num_slots; i++) {
		u32 plane = program->slots[i].address / dmd_plane_pitch(&program->layout);

		pieces[plane / depth][plane % depth]++;
	}
	for (u32 i = 0; i < DMD_COLOURS * depth; i++) {
		double light = ldexp(1, (int)(i % depth - depth));
		u32 count = pieces[i / depth][i % depth];

		if (count)
			most = fmax(most, srgb_code(light) -
					  srgb_code(light * fmax(1 - 1.0 / count, least_share)));
	}
	return most;
}

static void check_modes(const struct dmd_target *target, struct dmd_video_mode mode, double hz,
			const struct dmd_program *full)
{
	u32 repeats = ceil(48 / round(hz));
	struct measures plain = measure_schedule(target, full), seen;
	struct dmd_program other;

	CHECK(compile(target, mode, DMD_PICTURE_SMOOTH, &other));
	seen = measure_schedule(target, &other);
	CHECK(other.layout.depth == full->layout.depth);
	CHECK(other.colour_cycles >= full->colour_cycles);
	CHECK(other.lit_ppm >= min(full->lit_ppm, 860000));
	CHECK(seen.contour <= contour_bound(&other, 0.15));
	/* A ramp that falls can come nearer to the whole piece. */
	CHECK(seen.contour_back <= contour_bound(&other, 0.05));
	CHECK(seen.contour <= 1.1 * plain.contour);
	count.smoother += seen.contour < 0.6 * plain.contour;

	if (surely_fits(target, hz, repeats)) {
		CHECK(video_repeats(&mode, full) == repeats);
		CHECK(plain.slow_flicker < 0.001 && seen.slow_flicker < 0.001);
		count.repeated += repeats > 1;
	}
	dmd_program_release(&other);

	if (compile(target, mode, DMD_PICTURE_BRIGHT, &other)) {
		CHECK(video_repeats(&mode, &other) == video_repeats(&mode, full));
		count.bright++;
	}
	dmd_program_release(&other);

	random_shares(mode.colour_share_ppm, 100000);
	if (compile(target, mode, below(2), &other)) {
		CHECK(other.layout.depth == full->layout.depth);
		count.balanced++;
	}
	dmd_program_release(&other);
}

static void random_board(void)
{
	static const double rates[] = { 23.976, 24, 25, 30, 47, 50, 60, 60, 72, 120, 240 };
	struct dmd_target target = dmd_example_target(dmd_part_get(below(5)));
	double hz = below(3) ? rates[below(ARRAY_SIZE(rates))] : 20 * pow(20, drand48());
	u32 *share = target.optics.colour_share_ppm;
	struct dmd_program full;

	random_shares(share, 150000);
	for (u32 colour = 0; colour < 2 && !below(5); colour++) {
		share[2] += share[colour];
		share[colour] = 0;
	}
	target.optics.min_pulse_ns = 20 * pow(1000, drand48());
	if (!below(4))
		target.dclk_khz -= below(target.dclk_khz / 2);
	if (!below(4))
		target.max_slots = 10 + below(150);

	if (!compile(&target, mode_at(&target, hz), DMD_PICTURE_FULL, &full)) {
		CHECK(!surely_fits(&target, hz, 1));
		count.refused++;
		return;
	}
	check_modes(&target, mode_at(&target, hz), hz, &full);
	dmd_program_release(&full);
	count.compiled++;
}

/* What "smooth" promises of the DLP670RE at 60 Hz does not hang on the example's own shares. */
static void promised_board(bool example)
{
	struct dmd_target target = dmd_example_target(dmd_part_get(0));
	struct dmd_program program;
	struct measures seen;

	if (!example)
		random_shares(target.optics.colour_share_ppm, 50000);
	CHECK(compile(&target, mode_at(&target, 60), DMD_PICTURE_SMOOTH, &program));
	seen = measure_schedule(&target, &program);
	CHECK(program.layout.depth == 10 && program.lit_ppm >= 860000);
	CHECK(seen.contour < 11 && seen.contour_back < 12);
	CHECK(seen.flicker_64 < 0.2 && seen.flicker_96 < 0.13);
	dmd_program_release(&program);
}

int main(int argc, char **argv)
{
	u32 first, cases;

	CHECK(argc == 3);
	first = atoi(argv[1]);
	cases = atoi(argv[2]);
	promised_board(true);
	for (u32 seed = first; seed < first + cases; seed++) {
		fprintf(stderr, "seed %u\n", seed);
		srand48(seed);
		random_board();
		if (seed % 4 == 0)
			promised_board(false);
	}
	printf("{\"compiled\": %u, \"refused\": %u, \"smoother\": %u, ", count.compiled,
	       count.refused, count.smoother);
	printf("\"repeated\": %u, \"bright\": %u, \"balanced\": %u}\n", count.repeated,
	       count.bright, count.balanced);
	return 0;
}
