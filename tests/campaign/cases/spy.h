/* SPDX-License-Identifier: GPL-2.0-only */
/* Lets a case replace any of the rig's operations, and see what the machine reports. */
#ifndef CAMPAIGN_SPY_H
#define CAMPAIGN_SPY_H

#include "bench.h"

struct spy_ops {
	struct dmd_machine_ops machine;
	struct dmd_power_ops power;
	struct dmd_port_ops port;
	struct dmd_gate_ops gates;
	struct dmd_light_kind light;
	struct dmd_reader_ops reader;
};

/**
 * struct spy - one rig at a time
 * @rig: which
 * @ops: what the supervisor calls
 * @real: what it would have called
 * @reports: how many of each kind there have been
 * @last: and the last
 */
extern struct spy {
	struct rig *rig;
	struct spy_ops ops, real;
	unsigned int reports[8];
	struct dmd_fault_event last[8];
} spy;

/* In place of rig_start() */
struct rig *spy_start(struct rig *rig);
/* In place of bench_light() */
struct rig *spy_light(struct rig *rig);

/* The last report of @kind explains itself with @text, among other words. */
#define EXPECT_SAID(test, kind, text) ({					\
	const char *_why = spy.last[kind].why;					\
										\
	KUNIT_EXPECT_TRUE_MSG(test, strstr(_why, text), "it said '%s'", _why);	\
})

/* The DMD is off for the cause of that @name, which was explained with @text. */
void spy_expect_trip(struct kunit *test, const char *name, const char *text);

#endif
