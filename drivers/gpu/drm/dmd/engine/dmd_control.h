/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_CONTROL_H
#define DMD_CONTROL_H

#include <linux/dmd/supervisor.h>

#include "../sequence/dmd_sequence.h"
#include "dmd_io.h"

/**
 * struct dmd_control - a head's link, parking and gates, which only the supervisor switches
 * @port: the supervisor's handle
 * @io: the head's registers
 * @target: its times
 */
struct dmd_control {
	struct dmd_port port;
	struct dmd_io *io;
	const struct dmd_target *target;
};

/* Operations of &struct dmd_port_ops and &struct dmd_gate_ops, on a &dmd_control.port */
int dmd_control_start(struct dmd_port *port, unsigned int timeout_ms);
void dmd_control_stop(struct dmd_port *port);
int dmd_control_unpark(struct dmd_port *port, unsigned int watchdog_ms);
int dmd_control_park(struct dmd_port *port);
void dmd_control_halt(struct dmd_port *port);
void dmd_control_set_dark(struct dmd_port *port, bool dark);
void dmd_control_feed(struct dmd_port *port);
enum dmd_port_fault dmd_control_get_fault(struct dmd_port *port);
void dmd_control_set_level(struct dmd_port *port, u16 level);
void dmd_control_crash_shut(struct dmd_port *port);

extern const struct dmd_port_ops dmd_control_crash_ops;

/* dmd_source.c, for DMD_FEATURE_SOURCE */
extern const struct dmd_source_ops dmd_source_ops;

void dmd_control_quiesce(struct dmd_io *io);

#endif
