// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: epilogues
 *
 * When a sequence ends and nothing follows, its epilogue shows its complement in the dark.
 * To all else in the driver that is only the head's way of idling: the readings show no
 * program, and the sequence stays done. A commit stops it before it touches the store.
 *
 * A row's wear is sampled only every few seconds, so samples that caught an exposure and its
 * complement separately would scatter widely about 50/50. The sampler therefore counts both
 * as even in advance, for as long as complements do get shown. What is cut off is added up
 * here, and once that is too much the sampler goes by what is landed.
 */

#include <linux/kernel.h>
#include <linux/math64.h>

#include "dmd_epilogue.h"
#include "dmd_io.h"

/* The wear map can miss this much one-sided time at once, and then one part in so many. */
#define DMD_TRUST_S		10
#define DMD_FORGIVE_ONE_IN	100

/* Over all passes, but never so long that a sum could overflow */
static u64 dmd_epilogue_ticks(const struct dmd_program *program)
{
	return min_t(u64, program->epilogue_ticks, div_u64(S64_MAX / 2, program->repeat ?: 1)) *
	       program->repeat;
}

static u64 dmd_trust_ticks(const struct dmd_account *account)
{
	return (u64)account->book.target->tick_hz * DMD_TRUST_S;
}

static void dmd_epilogue_owe(struct dmd_epilogue *epilogue, const struct dmd_account *account,
			     u64 ticks)
{
	u64 forgiven = div_u64(account->ticks - epilogue->owed_at, DMD_FORGIVE_ONE_IN);

	ticks += account->book.short_waits - epilogue->short_waits;
	ticks += epilogue->owed - min(epilogue->owed, forgiven);
	epilogue->owed = min(ticks, 2 * dmd_trust_ticks(account));
	epilogue->owed_at += forgiven * DMD_FORGIVE_ONE_IN;
	epilogue->short_waits = account->book.short_waits;
}

bool dmd_epilogue_trusts(struct dmd_epilogue *epilogue, const struct dmd_account *account,
			 const struct dmd_program *program)
{
	dmd_epilogue_owe(epilogue, account, 0);

	return epilogue->owed + program->debt_ticks + dmd_epilogue_ticks(program) <=
	       dmd_trust_ticks(account);
}

void dmd_epilogue_latch(struct dmd_epilogue *epilogue, const struct dmd_account *account,
			const struct dmd_program *program)
{
	/* What follows has let the one before it reach its end. */
	dmd_epilogue_owe(epilogue, account,
			 epilogue->pending + (program->follow ? 0 : epilogue->unfinished));
	epilogue->pending = dmd_epilogue_ticks(program);
	epilogue->unfinished = program->debt_ticks;
}

void dmd_epilogue_begin(struct dmd_epilogue *epilogue, const struct dmd_account *account,
			struct dmd_io *io, const struct dmd_program *program, u32 address)
{
	epilogue->unfinished = 0;
	if (!epilogue->due)
		return;

	dmd_write(io, DMD_NEXT_ADDRESS, address + program->num_slots * DMD_SLOT_BYTES);
	dmd_write(io, DMD_NEXT_SLOTS, program->epilogue_slots);
	dmd_write(io, DMD_NEXT_LOOP, 1);
	dmd_write(io, DMD_NEXT_REPEAT, program->repeat);
	dmd_write(io, DMD_NEXT_TRIGGER, program->trigger & DMD_TRIGGER_OUT_LOW);
	/* The client's pause is for its next sequence, whose arming puts it back. */
	dmd_write(io, DMD_PAUSE, 0);
	dmd_write(io, DMD_COMMAND, DMD_COMMAND_ARM);
	epilogue->due = false;
	epilogue->plays = true;
	epilogue->began = account->last.cpu_ticks;
}

void dmd_epilogue_hide(struct dmd_epilogue *epilogue, const struct dmd_account *account,
		       struct dmd_reading *reading)
{
	u32 busy = DMD_STATUS_PLAYING | DMD_STATUS_ARMED | DMD_STATUS_PAUSED;

	if (!epilogue->plays)
		return;

	epilogue->plays = reading->status & busy;
	if (!epilogue->plays)
		epilogue->pending -= min(epilogue->pending, reading->cpu_ticks - epilogue->began);

	reading->status &= ~busy;
	reading->events &= ~(DMD_IRQ_FRAME | DMD_IRQ_SWITCH | DMD_IRQ_DONE | DMD_IRQ_PAUSED);
	reading->marks = account->last.marks;
	reading->early = account->last.early;
}
