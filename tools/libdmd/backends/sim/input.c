// SPDX-License-Identifier: GPL-2.0-only
/* The trigger input. A train of pulses takes the same memory and time however long it is. */
#include "input.h"

#define USUAL_WIDTH_NS	1000

/* Edges in pairs, @width apart, with a pair in each @period */
struct dmd_sim_train {
	struct dmd_sim_train *next;
	u64 start;
	u64 period;
	u64 width;
	u64 edges;
	u64 passed;
};

/* Adds @model, which lasts for so many @periods. With no edges, it only takes its time. */
static int add(struct dmd_sim_input *input, u64 now, struct dmd_sim_train model, u64 periods,
	       u64 delay_ns)
{
	struct dmd_sim_train *train;

	model.start = max(now, input->end) + dmd_sim_ticks(delay_ns);
	/* A level lasts for a tick at least, so that no two edges come at once. */
	if (model.edges)
		model.start = max(model.start, input->steady_until);
	if (model.start > DMD_SIM_END || periods > (DMD_SIM_END - model.start) / model.period)
		return dmd_fail(-E2BIG, "the input would outlast the simulator's clock, %s",
				"which ends after 100 years");
	if (model.edges) {
		if (input->trains == DMD_SIM_MAX_INPUTS)
			return dmd_fail(-E2BIG, "the trigger input has %u %s, and takes no more",
					input->trains, "trains and levels to come");
		train = malloc(sizeof(*train));
		if (!train)
			return dmd_fail(-ENOMEM, "there is no memory for the trigger input");
		*train = model;
		*(input->first ? &input->last->next : &input->first) = train;
		input->last = train;
		input->trains++;
		input->steady_until = model.start + 1;
	}
	input->ends_high ^= model.edges % 2;
	input->end = model.start + periods * model.period;
	return 0;
}

int dmd_sim_input_pulse(struct dmd_sim_input *input, u64 now, u64 count, u64 period_ns,
			u64 width_ns, u64 delay_ns)
{
	struct dmd_sim_train train = {
		.period = dmd_sim_ticks(period_ns) ?: 2 * dmd_sim_ticks(width_ns ?: USUAL_WIDTH_NS),
		.edges = 2 * count,
	};

	train.width = dmd_sim_ticks(width_ns) ?: train.period / 2;
	if (!train.width || train.width >= train.period)
		return dmd_fail(-EINVAL, "a period of %s has no room for a pulse of %s and %s",
				dmd_format_time(period_ns).text,
				dmd_format_time(width_ns ?: DMD_SIM_TICK_NS).text,
				"the 10 ns that must follow it");
	return add(input, now, train, count, delay_ns);
}

int dmd_sim_input_set(struct dmd_sim_input *input, u64 now, bool high, u64 delay_ns)
{
	struct dmd_sim_train train = { .period = 1, .width = 1, .edges = high != input->ends_high };

	return add(input, now, train, 0, delay_ns);
}

u64 dmd_sim_input_next(const struct dmd_sim_input *input)
{
	const struct dmd_sim_train *train = input->first;

	if (!train)
		return DMD_SIM_NEVER;
	return train->start + train->passed / 2 * train->period + train->passed % 2 * train->width;
}

u64 dmd_sim_input_pass(struct dmd_sim_input *input, u64 until, bool falling)
{
	u64 count = 0;

	while (dmd_sim_input_next(input) < until) {
		struct dmd_sim_train *train = input->first;
		u64 into = min(until, DMD_SIM_END + 1) - 1 - train->start;
		u64 edges = into / train->period * 2 + 1 + (into % train->period >= train->width);

		edges = min(edges, train->edges) - train->passed;
		count += (edges + (input->high == falling)) / 2;
		input->high ^= edges % 2;
		train->passed += edges;
		if (train->passed < train->edges)
			break;
		input->first = train->next;
		input->trains--;
		free(train);
	}
	return count;
}
