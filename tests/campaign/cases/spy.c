// SPDX-License-Identifier: GPL-2.0-only

#include "spy.h"

struct spy spy;

static void report(struct dmd_machine *m, const struct dmd_fault_event *event)
{
	spy.reports[event->kind]++;
	spy.last[event->kind] = *event;
	spy.real.machine.report(m, event);
}

struct rig *spy_start(struct rig *rig)
{
	struct dmd_port *port = &rig->control.port;

	rig_start(rig);
	spy = (struct spy) { rig };
	spy.real.machine = *rig->machine.ops;
	spy.real.power = *rig->power.ops;
	spy.real.light = *rig->power.light.kind;
	spy.real.reader = *rig->reader.ops;
	if (!rig_is_controller(rig)) {
		spy.real.port = *port->ops;
		spy.real.gates = *port->gate_ops;
	}

	spy.ops = spy.real;
	spy.ops.machine.report = report;
	rig->machine.ops = &spy.ops.machine;
	rig->power.ops = &spy.ops.power;
	rig->power.light.kind = &spy.ops.light;
	rig->reader.ops = &spy.ops.reader;
	port->ops = &spy.ops.port;
	port->gate_ops = &spy.ops.gates;
	return rig;
}

struct rig *spy_light(struct rig *rig)
{
	return bench_show(spy_start(rig));
}

void spy_expect_trip(struct kunit *test, const char *name, const char *text)
{
	KUNIT_EXPECT_STREQ(test, dmd_causes[spy.rig->machine.fault].name, name);
	KUNIT_EXPECT_EQ(test, spy.last[DMD_REPORT_TRIP].fault, spy.rig->machine.fault);
	KUNIT_EXPECT_EQ(test, spy.last[DMD_REPORT_LATCH].fault, spy.rig->machine.fault);
	EXPECT_SAID(test, DMD_REPORT_TRIP, text);
	KUNIT_EXPECT_TRUE(test, bench_is_off(spy.rig));
}
