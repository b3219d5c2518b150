/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef LIBDMD_SIM_INPUT_H
#define LIBDMD_SIM_INPUT_H

#include "core/error.h"

/* The simulator counts in the serializer's ticks. Its clock ends after a hundred years. */
#define DMD_SIM_TICK_NS		10
#define DMD_SIM_END		(100ULL * 365 * 86400 * (NSEC_PER_SEC / DMD_SIM_TICK_NS))
#define DMD_SIM_NEVER		U64_MAX

static inline u64 dmd_sim_ticks(u64 ns)
{
	return ns / DMD_SIM_TICK_NS + !!(ns % DMD_SIM_TICK_NS);
}

/* The trigger input, and the edges that are yet to come on it. Zeroed, it is low and has none. */
struct dmd_sim_input {
	struct dmd_sim_train *first;
	struct dmd_sim_train *last;
	u32 trains;
	bool high;
	bool ends_high;		/* after all of those edges */
	u64 end;		/* when what has been sent is over */
	u64 steady_until;	/* the earliest time for another edge */
};

/* As dmd_sim_trigger() and dmd_sim_level() */
int dmd_sim_input_pulse(struct dmd_sim_input *input, u64 now, u64 count, u64 period_ns,
			u64 width_ns, u64 delay_ns);
int dmd_sim_input_set(struct dmd_sim_input *input, u64 now, bool high, u64 delay_ns);

/* When the next edge comes, or DMD_SIM_NEVER */
u64 dmd_sim_input_next(const struct dmd_sim_input *input);
/* Passes the edges before @until. Returns how many of them rose or, with @falling, fell. */
u64 dmd_sim_input_pass(struct dmd_sim_input *input, u64 until, bool falling);

#endif
