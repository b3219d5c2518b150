// SPDX-License-Identifier: GPL-2.0-only
#include <math.h>
#include <string.h>
#include <sys/mman.h>

#include "../../drivers/gpu/drm/dmd/engine/dmd_regs.h"
#include "sequence_player.h"

#define BANK_BYTES	(16 << 20)

static void put(struct player *player, u32 reg, u32 value)
{
	vb_board_write(player->board, DMD_HEAD_BASE(0) + reg, value);
}

static u32 get(struct player *player, u32 reg)
{
	return vb_board_read(player->board, DMD_HEAD_BASE(0) + reg);
}

void player_wait(struct player *player, u64 ticks)
{
	vb_board_advance(player->board, player->board->now + ticks);
}

/* The model then bears just the blur that @target's tree allows, and not a tick's worth more. */
void player_set_profile(struct player *player, const struct dmd_target *target,
			enum vb_profile profile)
{
	struct vb_actuator *actuator = &player->head->dmd->actuator;
	const u32 *lit_ns = target->optics.shift_lit_ns;
	double time = fmax(lit_ns[0], lit_ns[1]) / (target->optics.shift_blank_ns ?: 1);

	actuator->profile = profile;
	actuator->tolerance = vb_actuator_distance(actuator, time) * 1.000000001;
}

void player_open(struct player *player, const char *part, const struct dmd_target *target,
		 int noise_fd)
{
	const struct dmd_optics *optics = &target->optics;
	struct vb_dmd *dmd;

	*player = (struct player){ .board = vb_board_new() };
	CHECK(vb_board_add(player->board, part));
	player->head = &player->board->unit[0].head;
	/* Copying it would take longer than all the rest of a case. */
	CHECK(mmap(player->head->store.memory, PLAYER_NOISE_BYTES, PROT_READ,
		   MAP_PRIVATE | MAP_FIXED, noise_fd, 0) != MAP_FAILED);

	dmd = player->head->dmd;
	dmd->dclk_khz = target->dclk_khz;
	dmd->min_pulse_ticks = optics->min_pulse_ns / VB_TICK_NS;
	dmd->actuator.lead_ticks = optics->shift_lead_ns / VB_TICK_NS;
	dmd->actuator.move_ticks = optics->shift_blank_ns / VB_TICK_NS;
	memcpy(dmd->actuator.order, optics->shift_order, sizeof(dmd->actuator.order));
	player_set_profile(player, target, VB_PROFILE_COSINE);
	/* With no shutter, so that any light which the program does not ask for breaks a rule */
	if (target->light.ungated)
		dmd->optics.source = VB_SOURCE_CONSTANT;
	vb_dmd_preset_powered(dmd);
	player_wait(player, VB_MS);

	put(player, DMD_SETTLE_TICKS, dmd_settle_ticks(target));
	put(player, DMD_PHASE_TICKS, dmd_phase_ticks(target));
	put(player, DMD_REFRESH_TICKS, dmd_refresh_ticks(target));
	put(player, DMD_IDLE_TICKS, 10 * VB_MS);
	put(player, DMD_LEVEL, DMD_LEVEL_FULL);
	put(player, DMD_CONTROL, DMD_CONTROL_LINK);
	player_wait(player, 300 * VB_MS);
	put(player, DMD_CONTROL, DMD_CONTROL_LINK | DMD_CONTROL_RUN | DMD_CONTROL_LIGHT |
	    (target->light.ungated ? DMD_CONTROL_DARK : 0));
	player_wait(player, 30 * VB_MS);
	CHECK(!(get(player, DMD_STATUS) & DMD_STATUS_PARKED));
}

void player_close(struct player *player)
{
	CHECK(!vb_rules_print(&player->head->dmd->rules, stderr));
	CHECK(!get(player, DMD_ERROR));
	vb_board_free(player->board);
}

void player_arm(struct player *player, const struct dmd_program *program,
		const struct dmd_program *playing)
{
	bool join = playing && dmd_program_continues(playing, program);
	struct dmd_packet_header header = {
		.magic = DMD_PACKET_MAGIC,
		.address = PLAYER_PLANE_BYTES + (player->bank ^= 1) * BANK_BYTES,
		.length = (program->num_slots + program->odd_slots) * DMD_SLOT_BYTES,
	};
	u8 bytes[DMD_SLOT_BYTES];

	vb_beats_mark(&player->head->store.written, 0,
		      (u64)program->source_rows * dmd_row_bytes(&program->layout));
	vb_board_stream(player->board, 0, &header, sizeof(header));
	for (u32 i = 0; i < program->num_slots + program->odd_slots; i++) {
		dmd_slot_encode(bytes, &program->slots[i], 0);
		vb_board_stream(player->board, 0, bytes, sizeof(bytes));
	}

	put(player, DMD_NEXT_ADDRESS, header.address);
	put(player, DMD_NEXT_SLOTS, program->num_slots);
	put(player, DMD_NEXT_LOOP, program->loop);
	put(player, DMD_NEXT_REPEAT, program->repeat);
	put(player, DMD_NEXT_TRIGGER, program->trigger | (join ? DMD_NEXT_JOIN : 0));
	put(player, DMD_NEXT_DELAY, program->trigger_delay);
	put(player, DMD_COMMAND, DMD_COMMAND_ARM);
}

void player_stop(struct player *player, bool cut)
{
	put(player, DMD_COMMAND, cut ? DMD_COMMAND_CUT : DMD_COMMAND_STOP);
}

void player_run(struct player *player, u32 bits, u64 edge_ticks)
{
	for (u32 status; (status = get(player, DMD_STATUS)) & bits;) {
		if (status & DMD_STATUS_WAITING) {
			player_wait(player, edge_ticks);
			vb_board_trigger(player->board, 0, true);
			vb_board_trigger(player->board, 0, false);
		} else {
			vb_board_advance(player->board, vb_board_quiet_until(player->board));
		}
	}
}
