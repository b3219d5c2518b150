// SPDX-License-Identifier: GPL-2.0-only
/*
 * wheel_property SEED CASES: compiles video for random wheels, parts, rates and settings, checks
 * each program, and plays some on the model's wheel. Prints how many of each kind, as JSON.
 * wheel_property PART LIGHT HZ PICTURE_MODE: prints the example's planes and lit share.
 */

#include <math.h>
#include <string.h>
#include <strings.h>

#include "../../drivers/gpu/drm/dmd/engine/dmd_regs.h"
#include "sequence_player.h"

#define PARTS	5
/* The model's wheel, as it is by default, locks in this time at any speed. */
#define LOCK_MS	6000

static struct {
	u32 accepted, refused, half, ungated, bright, yellow, stereo, shifted, padded, played;
} seen;

static int noise_fd;

static u32 below(u32 limit)
{
	return lrand48() % limit;
}

static void choose_wheel(struct dmd_wheel *wheel, u32 hz)
{
	static const char *const orders[] = {
		"124", "124124", "1274", "13274", "41232", "72143", "1247124", "12341234"
	};
	const char *order = orders[below(ARRAY_SIZE(orders))];
	u32 count = strlen(order), spoke = 5 + below(11), left = 360, weight[8], sum = 0;
	u32 least = DIV_ROUND_UP(120, hz), halves;
	bool alike = below(2);

	*wheel = (struct dmd_wheel) {
		.num_segments = count,
		.index_millidegrees = below(DMD_WHEEL_TURN),
		.window_millidegrees = below(4) ? DMD_WHEEL_USUAL_WINDOW : 1000 + below(3000),
		.num_rates = 1,
	};
	for (u32 i = 0; i < count; i++) {
		wheel->colours[i] = order[i] - '0';
		wheel->spoke_degrees[i] = alike ? spoke : 5 + below(11);
		weight[i] = strchr("37", order[i]) ? 30 + below(40) : 70 + below(50);
		sum += weight[i];
	}
	for (u32 i = 0; i < count; sum -= weight[i++]) {
		wheel->degrees[i] = max(left * weight[i] / sum, 16U);
		left -= wheel->degrees[i];
	}

	least = max(least, 2U);
	halves = least + below(480 / hz - least + 1);
	wheel->rates[0] = (struct dmd_wheel_rate) { hz, halves, 2 };
}

static void choose_shares(u32 *share_ppm)
{
	share_ppm[0] = 250000 + below(150000);
	share_ppm[2] = 200000 + below(150000);
	share_ppm[1] = DMD_PPM - share_ppm[0] - share_ppm[2];
}

static void fit_wheel(struct player *player, const struct dmd_wheel *wheel,
		      const struct dmd_wheel_timing *timing)
{
	struct vb_wheel *model = &player->head->dmd->wheel;
	double seconds = (double)timing->turn / VB_TICK_HZ;
	double loop = model->top_rpm / 60 * seconds * seconds * timing->turn * VB_TICK_HZ /
		      model->inertia_ticks;
	const u32 writes[][2] = {
		{ DMD_WHEEL_OFFSET, timing->offset }, { DMD_WHEEL_WINDOW, timing->window },
		{ DMD_WHEEL_GAIN, log2(3400000 / loop) }, { DMD_WHEEL_TICKS, timing->turn },
	};

	model->segments.count = wheel->num_segments;
	model->spoke_degrees = DMD_WHEEL_MAX_SPOKE;
	for (u32 i = 0; i < wheel->num_segments; i++) {
		model->segments.colours[i] = wheel->colours[i];
		model->segments.degrees[i] = wheel->degrees[i];
		model->spoke_degrees = fmin(model->spoke_degrees, wheel->spoke_degrees[i]);
	}
	model->index_degrees = wheel->index_millidegrees / 1000.0;
	model->phosphor = true;
	vb_wheel_update(model, player->board->now);

	for (u32 i = 0; i < ARRAY_SIZE(writes); i++)
		vb_board_write(player->board, DMD_HEAD_BASE(0) + writes[i][0], writes[i][1]);
}

static u32 get(struct player *player, u32 reg)
{
	return vb_board_read(player->board, DMD_HEAD_BASE(0) + reg);
}

/* @second takes over on an odd or an even frame, and no frame may be late or lose any light. */
static void play(const char *part, const struct dmd_target *target, const struct dmd_program *first,
		 const struct dmd_program *second)
{
	u64 frame = first->pass_ticks;
	u32 lit, frames, began;
	struct player player;

	player_open(&player, part, target, noise_fd);
	fit_wheel(&player, &target->light.wheel, &first->wheel);
	for (u32 ms = 0; !(get(&player, DMD_STATUS) & DMD_STATUS_LOCKED); ms += 100) {
		CHECK(ms < LOCK_MS);
		player_wait(&player, 100 * VB_MS);
	}

	player_arm(&player, first, NULL);
	player_run(&player, DMD_STATUS_ARMED, 0);
	player_wait(&player, (2 + below(2)) * frame + first->wheel.turn);
	frames = get(&player, DMD_FRAME_COUNT);
	began = get(&player, DMD_FRAME_TIME);

	player_arm(&player, second, first);
	player_run(&player, DMD_STATUS_ARMED, 0);
	lit = get(&player, DMD_LIT_TICKS);
	player_wait(&player, 2 * frame);
	CHECK(fabs((get(&player, DMD_LIT_TICKS) - lit) / (2.0 * frame) - second->lit_ppm / 1e6) <
	      0.00001);
	CHECK(get(&player, DMD_FRAME_TIME) - began ==
	      (get(&player, DMD_FRAME_COUNT) - frames) * frame);
	player_close(&player);
	seen.played++;
}

static void count(const struct dmd_target *target, const struct dmd_program *program)
{
	bool yellow = false, padded = false;

	for (u32 i = 0; i < program->num_slots + program->odd_slots; i++) {
		yellow |= (program->slots[i].flags & DMD_SLOT_GATES) >> 20 == DMD_WHEEL_YELLOW;
		padded |= !program->slots[i].rows && program->slots[i].light_ticks;
	}
	seen.accepted++;
	seen.half += !!program->odd_slots;
	seen.ungated += target->light.ungated;
	seen.bright += dmd_layout_has_white(&program->layout);
	seen.yellow += yellow;
	seen.stereo += program->eyes > 1;
	seen.shifted += dmd_layout_phases(&program->layout) > 1;
	seen.padded += padded;
}

static bool compile(const struct dmd_target *target, const struct dmd_video_mode *mode,
		    struct dmd_program *program)
{
	int ret = dmd_compile_video(target, mode, program);

	if (ret) {
		check_refusal(ret, program);
		seen.refused++;
	} else {
		check_wheel_video(target, mode, program);
		count(target, program);
	}
	return !ret;
}

/* libdmd plans from the caps, and must come to the same slots. */
static void check_caps(const struct dmd_target *target, const struct dmd_video_mode *mode,
		       const struct dmd_program *program)
{
	struct drm_dmd_caps caps;
	struct dmd_program again;
	struct dmd_target copy;

	dmd_target_to_caps(target, "", &caps);
	CHECK(!dmd_target_from_caps(&copy, &caps) && !dmd_compile_video(&copy, mode, &again));
	CHECK(again.num_slots == program->num_slots);
	CHECK(!memcmp(&again.wheel, &program->wheel, sizeof(again.wheel)));
	for (u32 i = 0; i < program->num_slots + program->odd_slots; i++) {
		u8 bytes[2][DMD_SLOT_BYTES];

		dmd_slot_encode(bytes[0], &program->slots[i], 0);
		dmd_slot_encode(bytes[1], &again.slots[i], 0);
		CHECK(!memcmp(bytes[0], bytes[1], DMD_SLOT_BYTES));
	}
	dmd_program_release(&again);
}

static void run_case(void)
{
	const u32 rates[] = { 24, 25, 30, 48, 50, 50, 60, 60, 60, 100, 120 };
	const struct dmd_part *part = dmd_part_get(below(PARTS));
	struct dmd_target target = dmd_example_target(part);
	u32 hz = rates[below(ARRAY_SIZE(rates))], pair = !below(8);
	u32 shift = part->array.pixel_shift && below(3);
	struct dmd_video_mode mode = {
		.width = part->array.columns << shift,
		.height = part->array.rows << (shift + pair),
		.frame_ns = (below(4) ? 1e9 : 1.001e9) / hz,
		.signal = below(8) ? below(2) : DRM_DMD_SIGNAL_STEREO,
		.upside_down = below(2),
		.picture = below(2),
	};
	struct dmd_program first, second;

	target.light.has_wheel = true;
	target.light.ungated = !below(4);
	target.optics.min_pulse_ns = 10 * (1 + below(100));
	choose_wheel(&target.light.wheel, hz);
	choose_shares(target.optics.colour_share_ppm);
	if (!compile(&target, &mode, &first))
		return;
	check_caps(&target, &mode, &first);

	/* A new picture mode or white needs neither a new lock nor other grey steps. */
	mode.picture = dmd_wheel_can_brighten(&target.light.wheel) && below(3) ?
		       DMD_PICTURE_BRIGHT : below(2);
	if (below(2))
		choose_shares(mode.colour_share_ppm);
	if (compile(&target, &mode, &second)) {
		CHECK(!memcmp(&first.wheel, &second.wheel, sizeof(first.wheel)));
		CHECK(first.pass_ticks == second.pass_ticks);
		CHECK(dmd_program_continues(&first, &second));
		CHECK(mode.picture == DMD_PICTURE_BRIGHT ||
		      dmd_layout_bits(&first.layout) == dmd_layout_bits(&second.layout));
		if (!target.light.ungated && (shift || !below(4)) &&
		    (u64)mode.height * dmd_row_bytes(&second.layout) <= PLAYER_PLANE_BYTES)
			play(strchr(part->compatible, ',') + 1, &target, &first, &second);
		dmd_program_release(&second);
	}
	dmd_program_release(&first);
}

static int describe(char **argv)
{
	struct dmd_video_mode mode = { .frame_ns = 1e9 / atof(argv[3]), .picture = atoi(argv[4]) };
	struct dmd_program program;
	struct dmd_target target;
	u32 index = 0;

	while (strcasecmp(dmd_part_get(index)->name, argv[1]))
		index++;
	target = dmd_example_target(dmd_part_get(index));
	CHECK(dmd_example_light(&target, argv[2]));
	mode.width = target.array.columns;
	mode.height = target.array.rows;
	if (compile(&target, &mode, &program))
		printf("%u %.1f%%\n", dmd_layout_bits(&program.layout), program.lit_ppm / 1e4);
	else
		puts(program.why);
	dmd_program_release(&program);
	return 0;
}

int main(int argc, char **argv)
{
	FILE *noise = tmpfile();

	if (argc == 5)
		return describe(argv);

	CHECK(argc == 3 && noise);
	srand48(atoi(argv[1]));
	for (u32 i = 0; i < PLAYER_NOISE_BYTES; i++)
		putc_unlocked(below(256), noise);
	CHECK(!fflush(noise));
	noise_fd = fileno(noise);

	for (int i = 0; i < atoi(argv[2]); i++)
		run_case();

	printf("{\"accepted\": %u, \"refused\": %u, \"half\": %u, \"ungated\": %u, ",
	       seen.accepted, seen.refused, seen.half, seen.ungated);
	printf("\"bright\": %u, \"yellow\": %u, \"stereo\": %u, \"shifted\": %u, ",
	       seen.bright, seen.yellow, seen.stereo, seen.shifted);
	printf("\"padded\": %u, \"played\": %u}\n", seen.padded, seen.played);
	return 0;
}
