// SPDX-License-Identifier: GPL-2.0-only
#include <assert.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#include "program.h"

static_assert(sizeof(struct vb_slot) == 64, "a slot is 16 words");

#define CRC_MEMOS	509

static u32 row_bytes(const struct vb_program *program)
{
	return program->part->columns / 8;
}

static s64 row_address(const struct vb_slot *slot, u32 row)
{
	return slot->address + (s64)row * slot->stride;
}

static s64 lowest(const struct vb_slot *slot)
{
	return row_address(slot, slot->stride < 0 ? slot->rows - 1 : 0);
}

static s64 highest(const struct vb_program *program, const struct vb_slot *slot)
{
	return row_address(slot, slot->stride < 0 ? 0 : slot->rows - 1) + row_bytes(program);
}

static bool well_formed(const struct vb_program *program, const struct vb_slot *slot)
{
	if (slot->reserved_a || slot->reserved_c || slot->level > 0xffff ||
	    slot->reserved[0] || slot->reserved[1] || slot->reserved[2])
		return false;
	if (slot->idle && (!slot->wait || slot->rows || slot->reset || slot->light_ticks))
		return false;
	if (slot->idle ? program->build->minor < 2 : slot->idle_start)
		return false;
	if (slot->reset > VB_RESET_GROUPS ||
	    (slot->reset == VB_RESET_GROUPS && !(slot->groups && program->part->group_rows)))
		return false;
	if (slot->hold && !(program->build->minor && slot->reset == VB_RESET_GLOBAL))
		return false;
	if (slot->stamp && (program->build->minor < 2 || slot->light_start >= slot->length))
		return false;
	if (slot->load_delay < VB_FETCH_TICKS || slot->load_delay > slot->length ||
	    (slot->light_ticks && (u64)slot->light_start + slot->light_ticks > slot->length) ||
	    (slot->actuator && slot->actuator_start >= slot->length))
		return false;
	if (slot->address % VB_BEAT_BYTES || slot->stride % VB_BEAT_BYTES ||
	    slot->first_row + slot->rows > program->part->rows)
		return false;
	return !vb_slot_reads(slot) ||
	       (lowest(slot) >= 0 && highest(program, slot) <= (s64)program->store->bytes);
}

/* How many runs of bytes the rows of @slot make, and the @bytes in each. */
static u32 runs(const struct vb_program *program, const struct vb_slot *slot, u64 *bytes)
{
	bool contiguous = slot->stride == (s32)row_bytes(program);

	*bytes = (u64)row_bytes(program) * (contiguous ? slot->rows : 1);
	if (!vb_slot_reads(slot) || !well_formed(program, slot))
		return 0;
	return contiguous ? 1 : slot->rows;
}

struct vb_program *vb_program_new(const struct vb_datasheet *part, const struct vb_store *store,
				  const struct vb_program_registers *regs,
				  const struct vb_build *build)
{
	u64 places = (u64)regs->slots << !!(regs->trigger & VB_TRIGGER_ALTERNATE);
	u64 end = regs->address + places * sizeof(struct vb_slot), remaining = 0;
	struct vb_program *program;

	if (regs->address % sizeof(struct vb_slot) || regs->loop >= regs->slots ||
	    regs->slots > build->program_slots || end > store->bytes)
		return NULL;

	program = vb_zalloc(sizeof(*program));
	*program = (struct vb_program){
		.part = part, .store = store, .build = build, .regs = *regs,
		.places = places, .low = regs->address, .high = end,
		.slots = (const struct vb_slot *)(store->memory + regs->address),
		.facts = vb_zalloc(places * sizeof(*program->facts)),
	};
	for (u32 i = places; i--;) {
		const struct vb_slot *slot = &program->slots[i];

		remaining = slot->length + (i + 1 == regs->slots ? 0 : remaining);
		program->facts[i].remaining = remaining;
		program->any_light |= slot->gates && slot->level &&
				      (slot->light_ticks || slot->hold);
		program->any_mark |= slot->mark;
		if (slot->stamp)
			program->shortest_stamped = vb_min(program->shortest_stamped ?: VB_NEVER,
							   slot->length);
		if (!well_formed(program, slot)) {
			program->any_bad = true;
		} else if (vb_slot_reads(slot)) {
			program->low = vb_min(program->low, lowest(slot));
			program->high = vb_max(program->high, highest(program, slot));
		}
	}
	return program;
}

void vb_program_free(struct vb_program *program)
{
	if (!program)
		return;
	vb_beats_free(&program->used);
	free(program->facts);
	free(program);
}

bool vb_program_fetch(struct vb_program *program, u32 index, struct vb_slot *slot,
		      struct vb_span *span)
{
	struct vb_slot_facts *facts = &program->facts[index];
	u64 bytes;

	*slot = program->slots[index];
	if (!facts->checked) {
		facts->checked = true;
		facts->bad = !well_formed(program, slot);
		facts->stale = false;
		for (u32 run = runs(program, slot, &bytes); run--;)
			facts->stale |= vb_beats_any(&program->store->written,
						     row_address(slot, run), bytes, false);
	}
	*span = (struct vb_span){
		.first = slot->first_row, .rows = slot->rows, .invert = slot->invert,
		.stale = facts->stale,
	};
	if (vb_slot_reads(slot)) {
		span->data = program->store->memory + slot->address;
		span->stride = slot->stride;
		span->interleaved = slot->interleaved;
	}
	return !facts->bad;
}

static void find_used(struct vb_program *program)
{
	u64 bytes;

	vb_beats_init(&program->used);
	vb_beats_mark(&program->used, program->regs.address,
		      program->places * sizeof(struct vb_slot));
	for (u32 i = 0; i < program->places; i++) {
		for (u32 run = runs(program, &program->slots[i], &bytes); run--;)
			vb_beats_mark(&program->used, row_address(&program->slots[i], run), bytes);
	}
}

bool vb_program_overwritten(struct vb_program *program, u64 address, u64 bytes)
{
	if (!program || address >= program->high || address + bytes <= program->low)
		return false;
	if (!program->used.words)
		find_used(program);
	if (!vb_beats_any(&program->used, address, bytes, true))
		return false;

	memset(program->crc_known, 0, sizeof(program->crc_known));
	for (u32 i = 0; i < program->places; i++)
		program->facts[i].checked = false;
	return true;
}

static u32 slot_crc(const struct vb_program *program, const struct vb_slot *slot)
{
	u64 bytes;
	u32 crc = 0, count = runs(program, slot, &bytes);

	for (u32 run = 0; run < count; run++)
		crc = crc32(crc, program->store->memory + row_address(slot, run), bytes);
	return crc;
}

static int compare_planes(const void *a, const void *b)
{
	/* Address, stride and rows come first in a slot. */
	return memcmp(a, b, 3 * sizeof(u32));
}

u32 vb_program_crc(struct vb_program *program, bool first_pass, bool odd)
{
	/* Video shows each plane several times. */
	struct {
		const struct vb_slot *slot;
		u32 crc;
	} memos[CRC_MEMOS], *memo;
	bool later = !first_pass && program->regs.loop;
	u32 crc = 0;

	if (program->crc_known[odd][later])
		return program->crc[odd][later];

	memset(memos, 0, sizeof(memos));
	for (u32 i = later ? program->regs.loop : 0; i < program->regs.slots; i++) {
		const struct vb_slot *slot = &program->slots[vb_program_place(program, i, odd)];

		if (!vb_slot_reads(slot))
			continue;
		memo = &memos[slot->address % CRC_MEMOS];
		if (!memo->slot || compare_planes(memo->slot, slot)) {
			memo->slot = slot;
			memo->crc = slot_crc(program, slot);
		}
		crc = crc32_combine(crc, memo->crc, slot->rows * row_bytes(program));
	}
	program->crc_known[odd][later] = true;
	program->crc[odd][later] = crc;
	return crc;
}

u32 vb_program_planes(const struct vb_program *program)
{
	struct vb_slot *sorted = vb_zalloc(program->places * sizeof(*sorted));
	u32 count = 0, planes = 0;

	for (u32 i = 0; i < program->places; i++) {
		if (vb_slot_reads(&program->slots[i]))
			sorted[count++] = program->slots[i];
	}
	qsort(sorted, count, sizeof(*sorted), compare_planes);
	for (u32 i = 0; i < count; i++)
		planes += !i || compare_planes(&sorted[i - 1], &sorted[i]);
	free(sorted);
	return planes;
}
