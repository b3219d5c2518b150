// SPDX-License-Identifier: GPL-2.0-only
/*
 * Random boards play random modes and sequences on the model, one after another.
 * Usage: sequence_property SEED CASES. A failed check names its case and aborts.
 */

#include <math.h>
#include <signal.h>
#include <string.h>
#include <zlib.h>

#include <linux/kernel.h>

#include "../../drivers/gpu/drm/dmd/engine/dmd_regs.h"
#include "sequence_player.h"

#define MOST_ENTRIES	6
#define STRIP_FRAMES	3
#define BUSY		(DMD_STATUS_PLAYING | DMD_STATUS_ARMED)

struct trial {
	struct dmd_target target;
	struct player player;
	struct dmd_strip strip;
	struct drm_dmd_sequence *sequence;
	struct dmd_video_mode mode;
};

static struct {
	u32 videos, sequences, refused, joined, compared, held, held_pulses, signals, stereo, mixed;
	u32 resumed, ungated, ungated_compared, monochrome;
} count;

static u8 noise[PLAYER_NOISE_BYTES];
static FILE *noise_file;
static u32 seed;

static u32 below(u32 limit)
{
	return lrand48() % limit;
}

static bool one_in(u32 odds)
{
	return !below(odds);
}

/* Every order of magnitude up to 2^@bits is as likely as another. */
static u64 any_size(u32 bits)
{
	return drand48() * (2ULL << below(bits));
}

static struct dmd_target random_target(const struct dmd_part *part)
{
	struct dmd_target target = dmd_example_target(part);
	struct dmd_optics *optics = &target.optics;
	u32 *share = optics->colour_share_ppm, slowest = part->array.dclk_min_khz ?: 200000;

	target.store_bytes = PLAYER_PLANE_BYTES;
	if (one_in(3))
		CHECK(dmd_example_light(&target, "constant"));
	if (one_in(2))
		return target;

	target.dclk_khz -= one_in(2) ? below(target.dclk_khz - slowest + 1) : 0;
	optics->min_pulse_ns = any_size(10) * VB_TICK_NS;
	optics->shift_lead_ns = any_size(18) * VB_TICK_NS;
	optics->shift_blank_ns = any_size(17) * VB_TICK_NS;
	for (u32 end = 0; end < 2; end++)
		optics->shift_lit_ns[end] = below(optics->shift_blank_ns / 25 + 1) * VB_TICK_NS;
	optics->stereo_blank_ns = any_size(19) * VB_TICK_NS;
	/* Nearly a subframe of stereo at 60 Hz, which puts a step in an eye's first slot */
	if (one_in(2))
		optics->shift_lead_ns = (8333330 - optics->stereo_blank_ns) / 40 * 10 - 80000;
	share[0] = one_in(4) ? 0 : below(DMD_PPM);
	share[1] = one_in(4) ? 0 : below(DMD_PPM - share[0]);
	share[2] = one_in(4) ? 0 : DMD_PPM - share[0] - share[1];
	share[0] = DMD_PPM - share[1] - share[2];
	for (u32 i = 1; i < 4; i++) {
		u32 other = below(i + 1), place = optics->shift_order[i];

		optics->shift_order[i] = optics->shift_order[other];
		optics->shift_order[other] = place;
	}
	return target;
}

static void random_header(struct trial *trial)
{
	static const enum dmd_format formats[] = {
		DMD_FORMAT_R1, DMD_FORMAT_R1, DMD_FORMAT_R8, DMD_FORMAT_RGB565, DMD_FORMAT_XRGB8888,
	};
	struct drm_dmd_sequence *header = trial->sequence;
	u32 rows = trial->target.array.rows;

	trial->strip = (struct dmd_strip){ formats[below(ARRAY_SIZE(formats))], ~0U, one_in(4) };
	*header = (struct drm_dmd_sequence){
		.version = DRM_DMD_VERSION,
		.flags = below(64),
		.depth = trial->strip.format == DMD_FORMAT_R1 ? 1 : 1 + below(12),
		.strip_rows = STRIP_FRAMES * rows,
	};
	if (one_in(3))
		header->flags |= one_in(4) ? DRM_DMD_SEQUENCE_NO_BALANCE :
					     DRM_DMD_SEQUENCE_BALANCE_WAITS;
	if (trial->target.light.ungated && !one_in(20))
		header->flags &= ~(DRM_DMD_SEQUENCE_PHASED | DRM_DMD_SEQUENCE_GREY_BY_LEVEL |
				   DRM_DMD_SEQUENCE_BALANCE_WAITS);
	if (!trial->target.array.group_rows)
		header->flags &= ~DRM_DMD_SEQUENCE_PHASED;
	if (one_in(2)) {
		header->first_row = below(rows);
		header->num_rows = below(rows - header->first_row + 1);
	}
	header->trigger_in_delay_ns = one_in(3) ? any_size(30) : 0;
	header->trigger_out_delay_ns = one_in(3) ? any_size(30) * (one_in(2) ? 1 : -1) : 0;
	header->trigger_out_width_ns = one_in(2) ? any_size(32) : 0;
}

/* Times gather at the limits: the shortest, the longest static time, and the counter's end. */
static u64 random_time(u64 shortest_ns)
{
	static const u64 edges_ns[] = { 8000000000, 9000000000, 18000000000, 42949672950 };

	if (one_in(30))
		return edges_ns[below(ARRAY_SIZE(edges_ns))] + any_size(20) - any_size(20);
	return shortest_ns - one_in(50) * 10 + (one_in(2) ? 0 : any_size(one_in(30) ? 37 : 22));
}

static void random_entry(const struct trial *trial, struct drm_dmd_entry *entry)
{
	struct drm_dmd_sequence own = *trial->sequence;
	struct dmd_pattern_limits limits = {};
	u64 period_ns;

	*entry = (struct drm_dmd_entry){
		.pattern = below(STRIP_FRAMES - 1),
		.row_offset = one_in(3) ? below(trial->target.array.rows) : 0,
		.flags = one_in(2) ? below(8) : 0,
		.level = one_in(2) ? DRM_DMD_LEVEL_FULL : below(DRM_DMD_LEVEL_FULL),
		.channels = below(8),
		.depth = one_in(2) ? 0 : one_in(2) ? 1 : 1 + below(own.depth),
	};
	if (trial->target.light.ungated && !one_in(50)) {
		entry->level = one_in(10) ? 0 : DRM_DMD_LEVEL_FULL;
		entry->channels = one_in(10) ? 0 : DRM_DMD_CHANNEL_ALL;
	}
	own.depth = entry->depth ?: own.depth;
	dmd_pattern_limits(&trial->target, &own, entry->flags, &limits);
	entry->exposure_ns = random_time(one_in(2) ? limits.min_exposure_ns :
						     limits.fastest_exposure_ns);
	period_ns = dmd_shortest_period_ns(&trial->target, &own, entry->flags, entry->exposure_ns);
	if (period_ns && one_in(2))
		entry->dark_ns = random_time(period_ns - entry->exposure_ns);
}

/* With only the slots that it needs, or a few more, it is accepted and has the same times. */
static void check_still_fits(const struct trial *trial, const struct dmd_program *program)
{
	struct drm_dmd_sequence *sequence = trial->sequence;
	size_t size = sizeof(*sequence) + sequence->num_entries * sizeof(*sequence->entries);
	struct dmd_target small = trial->target;
	struct dmd_program plain, tight;
	u32 flags = sequence->flags;

	if (flags & DRM_DMD_SEQUENCE_BALANCE_WAITS)
		return;
	sequence->flags |= DRM_DMD_SEQUENCE_NO_BALANCE;
	CHECK(!dmd_compile_patterns(&small, sequence, size, &trial->strip, &plain));
	sequence->flags = flags;

	small.max_slots = plain.num_slots + below(8);
	CHECK(!dmd_compile_patterns(&small, sequence, size, &trial->strip, &tight));
	CHECK(tight.num_slots + tight.epilogue_slots <= small.max_slots);
	CHECK(tight.pass_ticks == plain.pass_ticks && program->pass_ticks == plain.pass_ticks);
	dmd_program_release(&plain);
	dmd_program_release(&tight);
}

/* With @alike, the header stays as it was, so that the program can join the one before. */
/* Each window keeps its end, and what an earlier run would have lit by then is missing. */
static void check_resumed(const struct trial *trial, const struct dmd_program *whole)
{
	struct drm_dmd_sequence *sequence = trial->sequence, header = *sequence;
	const struct drm_dmd_entry *entry = sequence->entries;
	struct dmd_program rest;
	u64 shown;

	if (!entry->level || !entry->channels || entry->flags & DRM_DMD_ENTRY_HOLD)
		return;
	sequence->flags = (header.flags & ~DRM_DMD_SEQUENCE_FOLLOW) | DRM_DMD_SEQUENCE_NUMBERED;
	sequence->repeat = 1;
	sequence->lit_before_us = fmin(drand48() * entry->exposure_ns / 1000, UINT32_MAX);
	shown = sequence->lit_before_us * VB_US;
	CHECK(!dmd_compile_patterns(&trial->target, sequence, sizeof(*sequence) +
				    sequence->num_entries * sizeof(*entry), &trial->strip, &rest));
	check_patterns(&trial->target, sequence, &rest);

	CHECK(!trial->target.light.ungated || rest.pass_ticks == whole->pass_ticks);
	for (u32 i = rest.loop; i < rest.num_slots && !trial->target.light.ungated; i++) {
		const struct dmd_slot *all = &whole->slots[i], *slot = &rest.slots[i];
		u64 owed = all->light_ticks > shown ? all->light_ticks - shown : 0;
		bool too_short = owed * VB_TICK_NS < trial->target.optics.min_pulse_ns;

		CHECK(slot->light_ticks == owed || (!slot->light_ticks && too_short));
		CHECK(!slot->light_ticks || slot->light_start + slot->light_ticks ==
					    all->light_start + all->light_ticks);
		shown -= all->light_ticks - owed;
		if (all->flags & DMD_SLOT_MARK)
			shown = 0;
	}
	count.resumed += !!sequence->lit_before_us;
	dmd_program_release(&rest);
	*sequence = header;
}

static int random_patterns(struct trial *trial, bool alike, struct dmd_program *program)
{
	struct drm_dmd_sequence *sequence = trial->sequence;
	bool holds;
	int ret;

	if (!alike || !sequence->version)
		random_header(trial);
	sequence->repeat = 1 + below(2);
	sequence->num_entries = 1 + below(MOST_ENTRIES);
	for (u32 i = 0; i < sequence->num_entries; i++)
		random_entry(trial, &sequence->entries[i]);

	holds = !(sequence->flags & (DRM_DMD_SEQUENCE_PHASED | DRM_DMD_SEQUENCE_BALANCE_WAITS)) &&
		!one_in(3);
	for (u32 i = 0; holds && i < sequence->num_entries; i++) {
		if ((sequence->entries[i].depth ?: sequence->depth) > 1 || one_in(4))
			continue;
		sequence->entries[i].flags |= DRM_DMD_ENTRY_HOLD;
		sequence->entries[i].flags |= one_in(2) ? DRM_DMD_ENTRY_TRIGGER_OUT : 0;
		sequence->entries[i].dark_ns = 0;
	}

	ret = dmd_compile_patterns(&trial->target, sequence, sizeof(*sequence) +
				   sequence->num_entries * sizeof(*sequence->entries),
				   &trial->strip, program);
	if (ret)
		return ret;

	check_patterns(&trial->target, sequence, program);
	check_brightest_window(&trial->target, program);
	check_still_fits(trial, program);
	check_resumed(trial, program);
	count.sequences++;
	count.held += program->holds;
	count.ungated += trial->target.light.ungated;
	for (u32 i = 1; i < sequence->num_entries; i++)
		count.mixed += sequence->entries[i].depth % sequence->depth !=
			       sequence->entries[0].depth % sequence->depth;
	return 0;
}

static int random_video(struct trial *trial, struct dmd_program *program)
{
	const struct dmd_array *array = &trial->target.array;
	u32 shift = array->pixel_shift && !one_in(3);
	int ret;

	trial->mode = (struct dmd_video_mode){
		.width = array->columns << shift,
		.height = array->rows << (shift + one_in(3)),
		.frame_ns = one_in(2) ? 16666667 : 2000000 + any_size(26),
		.signal = below(3),
		.upside_down = one_in(2),
		.picture = below(DMD_PICTURE_MODES),
	};
	if (trial->target.light.ungated && !one_in(10))
		trial->mode.picture %= DMD_PICTURE_BRIGHT;
	ret = dmd_compile_video(&trial->target, &trial->mode, program);
	if (!ret)
		check_video(&trial->target, &trial->mode, program);
	count.videos += !ret;
	count.monochrome += !ret && trial->target.light.ungated;
	return ret;
}

/* What the mirrors should show for @entry of a one-bit strip that contains the noise. */
static u32 expected_crc(const struct trial *trial, const struct drm_dmd_entry *entry)
{
	const struct drm_dmd_sequence *header = trial->sequence;
	u32 rows = trial->target.array.rows, bytes = trial->target.array.columns / 8, crc = 0;
	u8 invert = entry->flags & DRM_DMD_ENTRY_INVERT ? 0xff : 0, line[DMD_MAX_COLUMNS / 8];

	for (u32 y = 0; y < rows; y++) {
		u32 from = entry->pattern * rows + entry->row_offset +
			   (trial->strip.reflect_y ? rows - 1 - y : y);
		bool shown = y >= header->first_row &&
			     y - header->first_row < (header->num_rows ?: rows);

		for (u32 x = 0; x < bytes; x++)
			line[x] = shown ? noise[from * ALIGN(bytes, 32) + x] ^ invert : 0;
		crc = crc32(crc, line, bytes);
	}
	return crc;
}

static void compare_exposure(const struct trial *trial, const struct drm_dmd_entry *entry,
			     const struct vb_exposure *seen)
{
	u32 crc = expected_crc(trial, entry);
	u64 lit = 0;

	CHECK(seen->marked);
	for (u32 i = 0; i < seen->flash_count; i++) {
		const struct vb_flash *flash = &seen->flashes[i];

		CHECK(flash->crc == crc && flash->level == entry->level);
		CHECK(flash->gates == entry->channels);
		CHECK(!trial->target.optics.has_actuator ||
		      flash->position == trial->target.optics.shift_order[0]);
		lit += flash->ticks;
	}
	if (entry->flags & DRM_DMD_ENTRY_HOLD && entry->channels && entry->level)
		CHECK(lit >= (entry->exposure_ns + 5) / 10);
	else
		CHECK(lit == (entry->channels && entry->level ? (entry->exposure_ns + 5) / 10 : 0));
	count.compared++;
	count.ungated_compared += trial->target.light.ungated;
}

/* Returns whether @pulse had to be as wide as a held light. */
static bool compare_pulse(const struct trial *trial, const struct drm_dmd_entry *entry,
			  const struct vb_exposure *seen, const struct vb_pulse *pulse)
{
	s64 delay = llround(trial->sequence->trigger_out_delay_ns / 10.0);
	u64 width = (trial->sequence->trigger_out_width_ns + 5ULL) / 10;
	const struct vb_dmd *dmd = trial->player.head->dmd;
	u64 lag = trial->target.light.ungated ? dmd->ungated.crossing_ticks : 0;
	const struct vb_flash *last;

	if (width)
		CHECK(pulse->ticks == width);
	if (!seen->flash_count)
		return false;
	CHECK(pulse->start == seen->flashes->start - lag + delay);
	if (width)
		return false;

	last = &seen->flashes[seen->flash_count - 1];
	width = last->start - lag + last->ticks - pulse->start;
	if (!(entry->flags & DRM_DMD_ENTRY_HOLD) && delay > 0)
		width += delay;
	CHECK(pulse->ticks == min_t(u64, width, U32_MAX));
	return entry->flags & DRM_DMD_ENTRY_HOLD;
}

/* The pulses come in the order of their entries, though a late one falls in a later exposure. */
static void compare_pulses(const struct trial *trial, const struct vb_exposure *seen, u32 sender,
			   u32 ended)
{
	const struct drm_dmd_entry *entries = trial->sequence->entries;
	/* Ungated light follows its reset late, so a hold may outlast the next pulse's start. */
	u32 early = trial->target.light.ungated;

	for (u32 i = 0; i < ended; i++) {
		for (u32 n = 0; n < seen[i].pulse_count; n++, sender++) {
			while (sender < ended &&
			       !(entries[sender].flags & DRM_DMD_ENTRY_TRIGGER_OUT))
				sender++;
			CHECK(sender <= i + early);
			if (sender == ended)
				return;
			count.held_pulses += compare_pulse(trial, &entries[sender], &seen[sender],
							   &seen[i].pulses[n]);
		}
	}
	for (; ended == trial->sequence->num_entries && sender < ended; sender++)
		CHECK(!(entries[sender].flags & DRM_DMD_ENTRY_TRIGGER_OUT));
}

/* Plays the program that has just begun to its end, in front of the camera. */
static void watch_patterns(struct trial *trial, u64 edge_ticks)
{
	const struct drm_dmd_sequence *sequence = trial->sequence;
	struct vb_camera *camera = &trial->player.head->dmd->camera;
	const struct vb_sequencer *seq = &trial->player.head->seq;
	u32 ended = sequence->num_entries;
	/* A pulse that comes with the first reset has begun already. In a wait, it is another's. */
	bool missed = trial->target.light.ungated && !seq->entered && seq->pulse_high &&
		      !(sequence->entries->flags & DRM_DMD_ENTRY_WAIT);

	vb_camera_record_exposures(camera, sequence->num_entries, false);
	player_run(&trial->player, BUSY, edge_ticks);
	CHECK(trial->player.head->marks == sequence->num_entries * sequence->repeat);
	ended -= sequence->repeat == 1 && trial->player.head->seq.hold.on;
	CHECK(camera->exposure_count == ended && !trial->player.head->dmd->actuator.blur.worst);
	for (u32 i = 0; i < ended; i++)
		compare_exposure(trial, &sequence->entries[i], &camera->exposures[i]);
	compare_pulses(trial, camera->exposures, missed, ended);
	vb_camera_record_exposures(camera, 0, false);
}

/* The pin and the light during the next frame of the video that has just begun */
static void watch_signal(struct trial *trial, const struct dmd_program *program)
{
	const struct vb_sequencer *seq = &trial->player.head->seq;
	u64 blank = trial->target.optics.stereo_blank_ns / VB_TICK_NS, lit = 0;
	u32 pictures = 2 * video_repeats(&trial->mode, program);
	u64 width = program->pass_ticks / pictures, before;
	const struct vb_dmd *dmd = trial->player.head->dmd;
	u32 signal = trial->mode.signal;

	if (signal != DRM_DMD_SIGNAL_STEREO)
		width = signal == DRM_DMD_SIGNAL_PULSE ? 100 * VB_US : 0;
	player_wait(&trial->player, program->pass_ticks - 1 - (dmd->now - seq->pass.start) +
		    (seq->from_loop ? 0 : dmd_lead_in_ticks(program)));
	CHECK(!seq->pulse_high && !(seq->trigger & VB_TRIGGER_OUT_LOW));
	player_wait(&trial->player, 1);
	CHECK(seq->pass.start == dmd->now && seq->pulse_high == !!width);
	CHECK(!width || (seq->pulse_start == dmd->now && seq->pulse_end == dmd->now + width));
	count.signals += !!width;
	if (signal != DRM_DMD_SIGNAL_STEREO ||
	    (trial->target.light.ungated && dmd->ungated.crossing_ticks))
		return;

	for (u32 i = 0; i < pictures; i++) {
		CHECK(seq->pulse_high == !(i % 2));
		before = dmd->lit_ticks;
		player_wait(&trial->player, blank);
		CHECK(dmd->lit_ticks == before);
		player_wait(&trial->player, (program->pass_ticks + i) / pictures - blank);
		lit = lit ?: dmd->lit_ticks - before;
		CHECK(lit && dmd->lit_ticks - before == lit);
	}
	count.stereo++;
}

/* Returns whether @program was accepted, and so has taken the place of @playing. */
static bool play_one(struct trial *trial, struct dmd_program *program,
		     const struct dmd_program *playing)
{
	u64 edge_ticks = one_in(20) ? any_size(31) : any_size(12);
	struct player *player = &trial->player;
	bool patterns = !one_in(4), held = playing && playing->holds, watched;
	int ret;

	if (patterns)
		ret = random_patterns(trial, one_in(2), program);
	else if (one_in(10) && !trial->target.light.ungated)
		ret = dmd_compile_rest(&trial->target, program);
	else
		ret = random_video(trial, program);
	if (ret) {
		check_refusal(ret, program);
		count.refused++;
		return false;
	}

	/* As in the driver, nothing joins a rest: that leaves the actuator where it was. */
	if (playing && !playing->loop && !playing->peak_level)
		playing = NULL;
	if (held && patterns && dmd_program_waits_dark(program))
		player_stop(player, false);
	/* The driver stops video before patterns. Ungated, its last plane would reach into them. */
	if (patterns && trial->target.light.ungated && playing && playing->colour_cycles)
		player_stop(player, false);
	if (one_in(3)) {
		player_wait(player, any_size(held ? 31 : 22));
		if (one_in(2)) {
			bool lingers = patterns && (!playing || dmd_program_may_linger(playing));

			player_stop(player, lingers);
			if (lingers && playing)
				player_wait(player, DIV_ROUND_UP(playing->hold_ns, VB_TICK_NS));
		}
		/* As in the driver: half a plane may be left in the cells. */
		if (!program->slots[program->loop].rows)
			playing = NULL;
	}
	count.joined += player->head->seq.playing && program->loop && playing &&
			dmd_program_continues(playing, program);
	watched = patterns && trial->strip.format == DMD_FORMAT_R1 &&
		  (program->open_pulse || one_in(4));
	/* The driver stops patterns before video, which ends a pulse that they have left open. */
	if (!patterns && (!player->head->seq.playing || held ||
			  player->head->seq.pulse_end > player->head->dmd->now + 100 * VB_MS))
		player_stop(player, false);
	player_arm(player, program, playing);
	player_run(player, DMD_STATUS_ARMED, edge_ticks);
	/* A hold outlasts any number of programs that are cut while they wait. */
	watched &= !held && !player->head->seq.hold.on;
	/* Ungated, the camera may not yet have closed the last exposure of the program before. */
	if (watched && player->head->dmd->ungated.mark == VB_NEVER)
		watch_patterns(trial, edge_ticks);
	if (program->colour_cycles && one_in(2))
		watch_signal(trial, program);
	return true;
}

/* As the driver plays it: after the end */
static void play_epilogue(struct trial *trial, const struct dmd_program *program)
{
	struct dmd_program epilogue = *program;
	u64 lit_ticks = trial->player.head->dmd->lit_ticks;

	epilogue.slots += program->num_slots;
	epilogue.num_slots = program->epilogue_slots;
	epilogue.loop = 1;
	epilogue.trigger_delay = 0;
	player_arm(&trial->player, &epilogue, NULL);
	player_run(&trial->player, BUSY, 0);
	CHECK(trial->player.head->dmd->lit_ticks == lit_ticks && !trial->player.head->marks);
}

static void run_case(void)
{
	const struct dmd_part *part = dmd_part_get(below(7)) ?: dmd_part_get(2 + below(2));
	struct trial trial = { .target = random_target(part) };
	struct dmd_program playing = {}, next;

	trial.sequence = calloc(1, sizeof(*trial.sequence) +
				   MOST_ENTRIES * sizeof(struct drm_dmd_entry));
	CHECK(trial.sequence);
	player_open(&trial.player, part->compatible + strlen("ti,"), &trial.target,
		    fileno(noise_file));
	/* The light may follow a reset at any time within the switching time. */
	trial.player.head->dmd->ungated.crossing_ticks = below(2) * dmd_settle_ticks(&trial.target);

	for (u32 i = 0; i < 8; i++) {
		if (!play_one(&trial, &next, playing.slots ? &playing : NULL))
			continue;
		dmd_program_release(&playing);
		playing = next;
	}
	if (playing.repeat)
		player_run(&trial.player, BUSY, 0);
	else
		player_wait(&trial.player, 2 * playing.pass_ticks);
	if (playing.epilogue_slots)
		play_epilogue(&trial, &playing);

	player_close(&trial.player);
	dmd_program_release(&playing);
	free(trial.sequence);
}

static void name_case(int signal)
{
	fprintf(stderr, "to see this again: sequence_property %u 1\n", seed);
}

int main(int argc, char **argv)
{
	CHECK(argc == 3);
	signal(SIGABRT, name_case);
	for (u32 i = 0; i < sizeof(noise); i++)
		noise[i] = below(256);
	noise_file = tmpfile();
	CHECK(noise_file && fwrite(noise, sizeof(noise), 1, noise_file) && !fflush(noise_file));

	seed = atoi(argv[1]);
	for (int cases = atoi(argv[2]); cases > 0; cases--, seed++) {
		srand48(seed);
		run_case();
	}

	printf("{\"videos\": %u, \"sequences\": %u, \"refused\": %u, ", count.videos,
	       count.sequences, count.refused);
	printf("\"held_pulses\": %u, \"mixed\": %u, ", count.held_pulses, count.mixed);
	/* A third of the cases have that light. */
	printf("\"ungated\": %u, \"ungated_compared\": %u, \"monochrome\": %u, ",
	       3 * count.ungated, 3 * count.ungated_compared, 3 * count.monochrome);
	printf("\"resumed\": %u, ", count.resumed);
	printf("\"signals\": %u, \"eyes\": %u, ", count.signals, 2 * count.stereo);
	printf("\"joined\": %u, \"compared\": %u, \"held\": %u}\n", count.joined, count.compared,
	       count.held);
	return 0;
}
