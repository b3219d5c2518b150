/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_EPILOGUE_H
#define DMD_EPILOGUE_H

#include "dmd_account.h"

struct dmd_io;

/**
 * struct dmd_epilogue - a head's epilogue, and the complements that were never shown
 * @due: the program that was armed last is to have one
 * @plays: the serializer is playing one
 * @began: when it began, by the account's clock
 * @pending: the one-sided ticks that the latest program leaves, if no more of its epilogue is shown
 * @unfinished: those that it leaves besides, unless it reaches its end
 * @owed: those of earlier programs and waits, which are forgiven in time
 * @owed_at: when that was last worked out
 * @short_waits: &dmd_book.short_waits then
 *
 * Its caller serializes it.
 */
struct dmd_epilogue {
	bool due;
	bool plays;
	u64 began;
	u64 pending;
	u64 unfinished;
	u64 owed;
	u64 owed_at;
	u64 short_waits;
};

/* Takes the epilogue out of @reading, before anything else sees that. */
void dmd_epilogue_hide(struct dmd_epilogue *epilogue, const struct dmd_account *account,
		       struct dmd_reading *reading);
/* @program has taken over. */
void dmd_epilogue_latch(struct dmd_epilogue *epilogue, const struct dmd_account *account,
			const struct dmd_program *program);
/* @program, which lies at @address, has reached its end. The epilogue begins if it is due. */
void dmd_epilogue_begin(struct dmd_epilogue *epilogue, const struct dmd_account *account,
			struct dmd_io *io, const struct dmd_program *program, u32 address);
/* Whether the wear map may take it that @program's complements will be shown */
bool dmd_epilogue_trusts(struct dmd_epilogue *epilogue, const struct dmd_account *account,
			 const struct dmd_program *program);

#endif
