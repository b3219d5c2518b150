/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_FAULT_H
#define DMD_FAULT_H

/* Why the supervisor has powered down: see Documentation/supervisor.rst. */
enum dmd_fault {
	DMD_FAULT_NONE,
	DMD_FAULT_POWER_FAIL,
	DMD_FAULT_POWER_GOOD,
	DMD_FAULT_REGULATOR,
	DMD_FAULT_VOLTAGE,
	DMD_FAULT_TOO_HOT,
	DMD_FAULT_TOO_COLD,
	DMD_FAULT_SENSOR,
	DMD_FAULT_OVERLOAD,
	DMD_FAULT_LINK,
	DMD_FAULT_WATCHDOG,
	DMD_FAULT_UNDERRUN,
	DMD_FAULT_PROGRAM,
};

#endif
