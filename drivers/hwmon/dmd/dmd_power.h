/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_POWER_H
#define DMD_POWER_H

#include <linux/compiler.h>
#include <linux/dmd/supervisor.h>

#include "dmd_fault.h"

enum dmd_pin {
	DMD_PIN_PWRDNZ,
	DMD_PIN_RESET_OEZ,
	DMD_PINS
};

struct dmd_power;

/**
 * struct dmd_power_ops - the board's side of the power sequence
 * @set_rail: switch a rail, without waiting for it. An error leaves its state unknown.
 * @set_pin: drive one of the DMD's inputs
 * @wait: let at least @us pass
 * @check: look for trouble with the rails in &dmd_power.live, and explain it with
 *	dmd_power_fault()
 */
struct dmd_power_ops {
	int (*set_rail)(struct dmd_power *power, enum dmd_rail rail, bool on);
	int (*set_pin)(struct dmd_power *power, enum dmd_pin pin, bool high);
	void (*wait)(struct dmd_power *power, u32 us);
	enum dmd_fault (*check)(struct dmd_power *power);
};

/**
 * struct dmd_power_times - the board's worst cases
 * @ramp_up_us: from switching each rail on until it has settled
 * @discharge_us: from switching each rail off until it has discharged
 * @watchdog_ms: how long the light may outlive the supervisor
 */
struct dmd_power_times {
	u32 ramp_up_us[DMD_RAILS];
	u32 discharge_us[DMD_RAILS];
	u32 watchdog_ms;
};

/**
 * struct dmd_power - how far up a DMD is
 * @ops: the board
 * @part: the part
 * @times: the board's times
 * @link: the serializer, if one is attached
 * @live: a bit for each rail that is not known to have discharged
 * @started: the link may be driven
 * @unparked: the mirrors may be running
 * @why: the last fault in words
 */
struct dmd_power {
	const struct dmd_power_ops *ops;
	const struct dmd_part *part;
	const struct dmd_power_times *times;
	struct dmd_link *link;
	unsigned long live;
	bool started;
	bool unparked;
	char why[128];
};

#define DMD_ALL_RAILS	(BIT(DMD_RAILS) - 1)
#define DMD_HIGH_RAILS	(DMD_ALL_RAILS & ~BIT(DMD_RAIL_LOGIC))

extern const char *const dmd_rail_names[DMD_RAILS];

/* Returns @fault, having put its explanation in @power->why. */
__printf(3, 4)
enum dmd_fault dmd_power_fault(struct dmd_power *power, enum dmd_fault fault,
			       const char *fmt, ...);

/* From off to dark, running mirrors. It stops at a fault: call dmd_power_down(). */
enum dmd_fault dmd_power_up(struct dmd_power *power);

/*
 * From any state to off. At a fault it stops where it is safe to stay, with
 * @power->live not 0, and may be called again.
 */
enum dmd_fault dmd_power_down(struct dmd_power *power);

#endif
