/* SPDX-License-Identifier: GPL-2.0-only */
/* The rules that the model judges by, and the record of those that were broken. */
#ifndef VB_RULES_H
#define VB_RULES_H

#include "base.h"

enum vb_rule {
	VB_RULE_OVERVOLTAGE,
	VB_RULE_LOGIC_FIRST,
	VB_RULE_LOGIC_LAST,
	VB_RULE_LOGIC_LVDS,
	VB_RULE_INPUT_WITHOUT_LOGIC,
	VB_RULE_BIAS_OFFSET,
	VB_RULE_BIAS_RESET,
	VB_RULE_OFFSET_FIRST,
	VB_RULE_OFFSET_DELAY,
	VB_RULE_OFFSET_LAST,
	VB_RULE_PG_OFFSET_HOLD,
	VB_RULE_RESET_OEZ,
	VB_RULE_PWRDNZ_EARLY,
	VB_RULE_PWRDNZ_BEFORE_PARK,
	VB_RULE_RAIL_BEFORE_PWRDNZ,
	VB_RULE_LINK_EARLY,
	VB_RULE_LINK_CLOCK,
	VB_RULE_LINK_NOT_READY,
	VB_RULE_FLOAT_TIME,
	VB_RULE_RUNNING_UNPOWERED,
	VB_RULE_RESET_WATCHDOG,
	VB_RULE_LOAD_TIME,
	VB_RULE_HALF_PLANE,
	VB_RULE_SWITCHING_TIME,
	VB_RULE_GROUP_SPACING,
	VB_RULE_LIGHT_MOVING,
	VB_RULE_LIGHT_PARKED,
	VB_RULE_LIGHT_UNPOWERED,
	VB_RULE_LIGHT_ACTUATOR,
	VB_RULE_LIGHT_PULSE,
	VB_RULE_LIGHT_SUPPLY,
	VB_RULE_LIGHT_IDLE,
	VB_RULE_LIGHT_STRAY,
	VB_RULE_LIGHT_SPOKE,
	VB_RULE_LIGHT_BEFORE_LOCK,
	VB_RULE_PHOSPHOR_STOPPED,
	VB_RULE_INDEX_LOST,
	VB_RULE_BANK_WRITE,
	VB_RULE_STALE_DATA,
	VB_RULE_TEMPERATURE,
	VB_RULE_POWER_DENSITY,
	VB_RULE_UV_IR_TEMPERATURE,
	VB_RULE_WINDOW,
	VB_RULE_CONDENSATION,
	VB_RULE_LAMP_HOT,
	VB_RULE_LAMP_IGNITER,
	VB_RULE_LAMP_FAN,
	VB_RULE_LAMP_RUN_ON,
	VB_RULE_LAMP_UNRATED,
	VB_RULE_VIDEO_FIRST,
	VB_RULE_PARK_TIME,
	VB_RULE_RESET_LOST,
	VB_RULE_CORE_IN_RESET,
	VB_RULE_PORT_WIDTH,
	VB_RULE_PORT_REQUEST,
	VB_RULE_PORT_OVERRUN,
	VB_RULES
};

/* How often a rule was seen broken, and the time and values of the first time. */
struct vb_violation {
	u64 count;
	u64 tick;
	char text[160];
};

struct vb_rules {
	struct vb_violation broken[VB_RULES];
};

const char *vb_rule_name(enum vb_rule rule);
void vb_break(struct vb_rules *rules, enum vb_rule rule, u64 tick, const char *format, ...);

/* Prints a line for each broken rule, and returns how many there are. */
unsigned int vb_rules_print(const struct vb_rules *rules, FILE *out);

#endif
