// SPDX-License-Identifier: GPL-2.0-only
#include <stdarg.h>

#include "rules.h"

static const char * const names[VB_RULES] = {
	[VB_RULE_OVERVOLTAGE] = "overvoltage",
	[VB_RULE_LOGIC_FIRST] = "logic-first",
	[VB_RULE_LOGIC_LAST] = "logic-last",
	[VB_RULE_LOGIC_LVDS] = "logic-lvds",
	[VB_RULE_INPUT_WITHOUT_LOGIC] = "input-without-logic",
	[VB_RULE_BIAS_OFFSET] = "bias-offset",
	[VB_RULE_BIAS_RESET] = "bias-reset",
	[VB_RULE_OFFSET_FIRST] = "offset-first",
	[VB_RULE_OFFSET_DELAY] = "offset-delay",
	[VB_RULE_OFFSET_LAST] = "offset-last",
	[VB_RULE_PG_OFFSET_HOLD] = "pg-offset-hold",
	[VB_RULE_RESET_OEZ] = "reset-oez",
	[VB_RULE_PWRDNZ_EARLY] = "pwrdnz-early",
	[VB_RULE_PWRDNZ_BEFORE_PARK] = "pwrdnz-before-park",
	[VB_RULE_RAIL_BEFORE_PWRDNZ] = "rail-before-pwrdnz",
	[VB_RULE_LINK_EARLY] = "link-early",
	[VB_RULE_LINK_CLOCK] = "link-clock",
	[VB_RULE_LINK_NOT_READY] = "link-not-ready",
	[VB_RULE_FLOAT_TIME] = "float-time",
	[VB_RULE_RUNNING_UNPOWERED] = "running-unpowered",
	[VB_RULE_RESET_WATCHDOG] = "reset-watchdog",
	[VB_RULE_LOAD_TIME] = "load-time",
	[VB_RULE_HALF_PLANE] = "half-plane",
	[VB_RULE_SWITCHING_TIME] = "switching-time",
	[VB_RULE_GROUP_SPACING] = "group-spacing",
	[VB_RULE_LIGHT_MOVING] = "light-moving",
	[VB_RULE_LIGHT_PARKED] = "light-parked",
	[VB_RULE_LIGHT_UNPOWERED] = "light-unpowered",
	[VB_RULE_LIGHT_ACTUATOR] = "light-actuator",
	[VB_RULE_LIGHT_PULSE] = "light-pulse",
	[VB_RULE_LIGHT_SUPPLY] = "light-supply",
	[VB_RULE_LIGHT_IDLE] = "light-idle",
	[VB_RULE_LIGHT_STRAY] = "light-stray",
	[VB_RULE_LIGHT_SPOKE] = "light-spoke",
	[VB_RULE_LIGHT_BEFORE_LOCK] = "light-before-lock",
	[VB_RULE_PHOSPHOR_STOPPED] = "phosphor-stopped",
	[VB_RULE_INDEX_LOST] = "index-lost",
	[VB_RULE_LIGHT_INTERLOCK] = "light-interlock",
	[VB_RULE_SOURCE_HOT] = "source-hot",
	[VB_RULE_SOURCE_UNCOOLED] = "source-uncooled",
	[VB_RULE_BANK_WRITE] = "bank-write",
	[VB_RULE_STALE_DATA] = "stale-data",
	[VB_RULE_TEMPERATURE] = "temperature",
	[VB_RULE_POWER_DENSITY] = "power-density",
	[VB_RULE_UV_IR_TEMPERATURE] = "uv-ir-temperature",
	[VB_RULE_WINDOW] = "window",
	[VB_RULE_CONDENSATION] = "condensation",
	[VB_RULE_LAMP_HOT] = "lamp-hot",
	[VB_RULE_LAMP_IGNITER] = "lamp-igniter",
	[VB_RULE_LAMP_FAN] = "lamp-fan",
	[VB_RULE_LAMP_RUN_ON] = "lamp-run-on",
	[VB_RULE_LAMP_UNRATED] = "lamp-unrated",
	[VB_RULE_VIDEO_FIRST] = "video-first",
	[VB_RULE_PARK_TIME] = "park-time",
	[VB_RULE_RESET_LOST] = "reset-lost",
	[VB_RULE_CORE_IN_RESET] = "core-in-reset",
	[VB_RULE_PORT_WIDTH] = "port-width",
	[VB_RULE_PORT_REQUEST] = "port-request",
	[VB_RULE_PORT_OVERRUN] = "port-overrun",
};

const char *vb_rule_name(enum vb_rule rule)
{
	return names[rule];
}

void vb_break(struct vb_rules *rules, enum vb_rule rule, u64 tick, const char *format, ...)
{
	struct vb_violation *violation = &rules->broken[rule];
	va_list args;

	if (violation->count++)
		return;
	violation->tick = tick;
	va_start(args, format);
	vsnprintf(violation->text, sizeof(violation->text), format, args);
	va_end(args);
}

unsigned int vb_rules_print(const struct vb_rules *rules, FILE *out)
{
	unsigned int count = 0;

	for (int rule = 0; rule < VB_RULES; rule++) {
		const struct vb_violation *violation = &rules->broken[rule];

		if (!violation->count)
			continue;
		count++;
		fprintf(out, "%s at %.2f us, %llu times: %s\n", names[rule], vb_us(violation->tick),
			violation->count, violation->text);
	}
	return count;
}
