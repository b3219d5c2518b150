// SPDX-License-Identifier: GPL-2.0-only
/* libFuzzer's target. An input is a struct fuzz_board, then a DMD_SEQUENCE blob or a wheel. */

#include <string.h>

#include "sequence_check.h"

/* Each word is XORed into the example board's value, so that zeros are a good board. */
struct fuzz_board {
	/* Bit 1 of @reflect_y asks for constant light. */
	u8 part, format, reflect_y, doubled;
	u32 strip_rows, frame_ns;
	u32 tick_hz, dclk_khz, max_slots, store_bytes;
	u32 switching_ns, group_reset_ns, max_static_ms;
	u32 min_pulse_ns, shift_lead_ns, shift_blank_ns;
	u32 red_ppm, green_ppm;
	u16 rows;
	u8 columns_by_64, lanes;
};

int fuzz_one(const u8 *data, size_t size) __asm__("LLVMFuzzerTestOneInput");

static struct dmd_target fuzz_target(const struct fuzz_board *board)
{
	struct dmd_target target = dmd_example_target(dmd_part_get(board->part) ?: dmd_part_get(0));
	u32 *share = target.optics.colour_share_ppm;

	if (board->reflect_y & 2)
		CHECK(dmd_example_light(&target, "constant"));
	target.tick_hz ^= board->tick_hz;
	target.dclk_khz ^= board->dclk_khz;
	/* Short programs reach the same limit, many times faster. */
	target.max_slots = 4095 ^ board->max_slots % 4096;
	target.store_bytes ^= board->store_bytes;
	target.array.rows ^= board->rows;
	target.array.columns ^= 64 * board->columns_by_64;
	target.array.lanes ^= board->lanes;
	if (target.array.group_rows)
		target.array.group_rows = target.array.rows / 4;
	target.array.switching_ns ^= board->switching_ns;
	target.array.group_reset_ns ^= board->group_reset_ns;
	target.array.max_static_ms ^= board->max_static_ms;
	target.optics.min_pulse_ns ^= board->min_pulse_ns;
	target.optics.shift_lead_ns ^= board->shift_lead_ns;
	target.optics.shift_blank_ns ^= board->shift_blank_ns;
	target.optics.shift_lit_ns[0] ^= board->shift_blank_ns / 4;
	target.optics.shift_lit_ns[1] ^= board->shift_lead_ns / 4;
	target.optics.stereo_blank_ns ^= board->shift_blank_ns;
	share[0] ^= board->red_ppm;
	share[1] ^= board->green_ppm;
	share[2] = DMD_PPM - share[0] - share[1];
	return target;
}

static void fuzz_video(const struct dmd_target *target, const struct fuzz_board *board)
{
	u32 shift = board->doubled & 1, pair = board->doubled >> 1 & 1;
	struct dmd_video_mode mode = {
		.width = target->array.columns << shift,
		.height = target->array.rows << (shift + pair),
		.frame_ns = (u32)(board->frame_ns ^ 16666667),
		.signal = (board->doubled >> 3) % 3,
		.upside_down = board->doubled & 4,
		.picture = target->light.has_wheel ? board->format % DMD_PICTURE_MODES : 0,
	};
	struct dmd_program program;
	int ret;

	ret = dmd_compile_video(target, &mode, &program);
	if (ret)
		check_refusal(ret, &program);
	else if (target->light.has_wheel)
		check_wheel_video(target, &mode, &program);
	else
		check_video(target, &mode, &program);
	dmd_program_release(&program);
}

static void fuzz_rest(const struct dmd_target *target)
{
	struct dmd_program program;
	int ret = dmd_compile_rest(target, &program);

	if (ret)
		check_refusal(ret, &program);
	else
		check_rest(target, &program);
	dmd_program_release(&program);
}

/* Bit 2 of @reflect_y asks for this. The bytes are XORed into the example wheel's caps. */
static void fuzz_wheel(struct dmd_target *target, const struct fuzz_board *board, const u8 *data,
		       size_t size)
{
	struct dmd_target example = *target;
	struct drm_dmd_caps caps;

	CHECK(dmd_example_light(&example, "wheel"));
	target->light.has_wheel = true;
	target->light.wheel = example.light.wheel;
	dmd_target_to_caps(target, "", &caps);
	for (size_t i = 0; i < size && i < sizeof(caps.wheel); i++)
		((u8 *)&caps.wheel)[i] ^= data[i];

	/* A target that this refuses must be refused by the compiler too. */
	dmd_target_from_caps(target, &caps);
	fuzz_video(target, board);
}

int fuzz_one(const u8 *data, size_t size)
{
	struct drm_dmd_sequence *sequence;
	struct dmd_program program;
	struct fuzz_board board;
	struct dmd_target target;
	struct dmd_strip strip;
	int ret;

	if (size < sizeof(board))
		return 0;
	memcpy(&board, data, sizeof(board));
	size -= sizeof(board);
	target = fuzz_target(&board);
	if (board.reflect_y & 4) {
		fuzz_wheel(&target, &board, data + sizeof(board), size);
		return 0;
	}
	if (!size) {
		fuzz_video(&target, &board);
		fuzz_rest(&target);
		return 0;
	}

	sequence = malloc(size);
	CHECK(sequence);
	memcpy(sequence, data + sizeof(board), size);
	strip = (struct dmd_strip) { board.format, ~board.strip_rows, board.reflect_y & 1 };

	ret = dmd_compile_patterns(&target, sequence, size, &strip, &program);
	if (ret)
		check_refusal(ret, &program);
	else
		check_patterns(&target, sequence, &program);
	dmd_program_release(&program);
	free(sequence);
	return 0;
}
