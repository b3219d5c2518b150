/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_POWER_H
#define DMD_POWER_H

#include <linux/bits.h>
#include <linux/compiler.h>
#include <linux/dmd/supervisor.h>
#include <linux/errno.h>

#include "../judge/dmd_fault.h"
#include "dmd_beam.h"
#include "dmd_light.h"

#define DMD_WHY_BYTES	128

enum dmd_pin {
	DMD_PIN_PWRDNZ,
	DMD_PIN_RESET_OEZ,
	DMD_PIN_ENABLE,
	DMD_PINS
};

struct dmd_power;

/**
 * struct dmd_power_ops - the board's side of the power sequence
 * @set_rail: switch a rail, without waiting for it. An error leaves its state unknown.
 *	For a rail that TI's chips make, it says only that the rail is about to move.
 * @set_pin: drive one of the DMD's inputs, or the controller's enable
 * @wait: let at least @us pass
 * @settle: the same, but it may end early if @check then has a fault to report
 * @forget: drop the trouble that was reported before this power-up
 * @check: look for trouble with the rails in &dmd_power.live, and explain it with
 *	dmd_power_fault()
 * @is_ready: 1 or 0 by the controller's ready line, or -ENODEV if there is none
 * @has_signal: whether a receiver has video, and has not lost it since the last call
 * @get_interlock: what the interlock's GPIO has done since the last call
 */
struct dmd_power_ops {
	int (*set_rail)(struct dmd_power *power, enum dmd_rail rail, bool on);
	int (*set_pin)(struct dmd_power *power, enum dmd_pin pin, bool high);
	void (*wait)(struct dmd_power *power, u32 us);
	void (*settle)(struct dmd_power *power, u32 us);
	void (*forget)(struct dmd_power *power);
	enum dmd_fault (*check)(struct dmd_power *power);
	int (*is_ready)(struct dmd_power *power);
	bool (*has_signal)(struct dmd_power *power);
	enum dmd_interlock (*get_interlock)(struct dmd_power *power);
};

/**
 * struct dmd_wiring - one way of switching a DMD's power
 * @name: as the device tree writes it
 * @supplies: the names of the rails that the device tree may give a regulator
 * @has_serializer: a serializer runs the mirrors, and not a display controller
 * @link_makes_rails: the high rails rise by themselves while the link starts
 * @up: from logic alone to dark mirrors that run, or are &dmd_power.starting to
 * @poll: while they are starting, @waited_ms after @up
 * @down: see dmd_power_down()
 */
struct dmd_wiring {
	const char *name;
	const char *supplies[DMD_RAILS];
	bool has_serializer;
	bool link_makes_rails;
	enum dmd_fault (*up)(struct dmd_power *power);
	enum dmd_fault (*poll)(struct dmd_power *power, u64 waited_ms);
	enum dmd_fault (*down)(struct dmd_power *power);
};

extern const struct dmd_wiring dmd_switched, dmd_chipset, dmd_controller;

/**
 * struct dmd_power_times - the board's worst cases
 * @ramp_up_us: from switching each rail on until it has settled
 * @discharge_us: from switching each rail off until it has discharged
 * @start_up_ms: from enabling a controller until it is ready
 * @watchdog_ms: how long the light may outlive the supervisor
 */
struct dmd_power_times {
	u32 ramp_up_us[DMD_RAILS];
	u32 discharge_us[DMD_RAILS];
	u32 start_up_ms;
	u32 watchdog_ms;
};

/**
 * struct dmd_power - how far up a DMD is
 * @ops: the board
 * @wiring: its sequence
 * @part: the part
 * @times: the board's times
 * @port: the serializer's head, or NULL if none is attached
 * @light: the light
 * @beam: its way to the array
 * @live: a bit for each rail that is not known to have discharged
 * @started: the link may be driven, or the controller enabled
 * @unparked: the mirrors may be running
 * @starting: the controller is not ready yet
 * @ramping: a chipset's start was broken off, so its rails may be anywhere
 * @crashing: the kernel is going down, so nothing may sleep or lock
 * @why: the last fault in words
 */
struct dmd_power {
	const struct dmd_power_ops *ops;
	const struct dmd_wiring *wiring;
	const struct dmd_part *part;
	const struct dmd_power_times *times;
	struct dmd_port *port;
	struct dmd_light light;
	struct dmd_beam beam;
	unsigned long live;
	bool started;
	bool unparked;
	bool starting;
	bool ramping;
	bool crashing;
	char why[DMD_WHY_BYTES];
};

#define DMD_ALL_RAILS	(BIT(DMD_RAILS) - 1)
#define DMD_HIGH_RAILS	(DMD_ALL_RAILS & ~BIT(DMD_RAIL_LOGIC))

extern const char *const dmd_rail_names[DMD_RAILS];

/* Without the serializer that it needs, a DMD can be neither started nor parked. */
static inline bool dmd_power_lacks_port(const struct dmd_power *power)
{
	return power->wiring->has_serializer && !power->port;
}

static inline void dmd_power_set_port(struct dmd_power *power, struct dmd_port *port)
{
	power->port = port;
	power->light.gates = port;
}

/* Returns @fault, having put its explanation in @power->why. */
__printf(3, 4)
enum dmd_fault dmd_power_fault(struct dmd_power *power, enum dmd_fault fault,
			       const char *fmt, ...);

/* While every rail is off: the trouble that there is, or has been since the last look. */
enum dmd_fault dmd_power_look(struct dmd_power *power);

/* From off to logic alone, and from either to dark mirrors. At a fault, power down. */
enum dmd_fault dmd_power_wake(struct dmd_power *power);
enum dmd_fault dmd_power_up(struct dmd_power *power);

/*
 * From any state to off. At a fault it stops where it is safe to stay, with
 * @power->live not 0, and may be called again.
 */
enum dmd_fault dmd_power_down(struct dmd_power *power);

/*
 * The first answer to a fault: turns the light off and halts the mirrors, if the DMD has
 * been started. Any context, at any time; dmd_power_down() follows. It takes no lock
 * in a @crash. Otherwise the caller keeps @power->port from changing.
 */
void dmd_power_halt(struct dmd_power *power, bool crash);

/* Feeds the watchdogs of the serializer and the light, where there are any. */
void dmd_power_feed(struct dmd_power *power);

/* The steps that wirings are made of */

static inline const struct dmd_port_ops *dmd_port_ops(const struct dmd_port *port, bool crash)
{
	return crash ? port->crash_ops : port->ops;
}

enum dmd_fault dmd_power_pin(struct dmd_power *power, enum dmd_pin pin, bool high);
enum dmd_fault dmd_power_settle(struct dmd_power *power, u32 us);
enum dmd_fault dmd_power_raise(struct dmd_power *power, enum dmd_rail rail, u32 extra_us);
enum dmd_fault dmd_power_start_link(struct dmd_power *power, u32 timeout_ms);
enum dmd_fault dmd_power_unpark(struct dmd_power *power);
enum dmd_fault dmd_power_light_off(struct dmd_power *power);
enum dmd_fault dmd_power_light_off_to_stop(struct dmd_power *power);
void dmd_power_stop(struct dmd_power *power);
enum dmd_fault dmd_power_lower(struct dmd_power *power, unsigned long rails);

/* dmd_beam.c */

/* These two do nothing where there is no shutter. */
void dmd_power_set_shutter(struct dmd_power *power, bool open);
/* Whether it is where &dmd_beam.state says. This keeps &dmd_beam.stuck up to date. */
enum dmd_fault dmd_power_check_shutter(struct dmd_power *power);

/*
 * Turns the light off. If it is ungated, also halts the mirrors, all off, and waits until
 * it has gone. A supply that fails ends the wait, and leaves the beam DMD_BEAM_CLOSING.
 */
enum dmd_fault dmd_power_block_beam(struct dmd_power *power);

/* Blocks the beam, and then parks any mirrors that may be running. */
enum dmd_fault dmd_power_park(struct dmd_power *power);

/* Mirrors that dmd_power_block_beam() has halted, and that have not parked, may be used again. */
enum dmd_fault dmd_power_restart(struct dmd_power *power);

#endif
