// SPDX-License-Identifier: GPL-2.0-only
/* Lends a head to the supervisor. The operations that need no engine are in dmd_control.c. */

#include <linux/cleanup.h>

#include "dmd_motor.h"
#include "dmd_port.h"
#include "dmd_sample.h"
#include "dmd_sync.h"

#define port_to_engine(p)	container_of(p, struct dmd_engine, control.port)

static int dmd_port_unpark(struct dmd_port *port, unsigned int watchdog_ms)
{
	struct dmd_engine *engine = port_to_engine(port);
	int ret;

	/* The worker may have been starved since the mirrors parked. */
	dmd_sequencer_service(&engine->sequencer);

	ret = dmd_control_unpark(port, watchdog_ms);
	WRITE_ONCE(engine->store_lost, true);
	smp_store_release(&engine->unparked, !ret); /* for dmd_engine_can_upload() */

	return ret;
}

static void dmd_port_redraw(struct dmd_port *port)
{
	struct dmd_listener *listener = port_to_engine(port)->sequencer.listener;

	listener->redraw(listener);
}

/* Parking or halting drops the program without an interrupt. */
static void dmd_port_parked_work(struct work_struct *work)
{
	dmd_sequencer_service(&container_of(work, struct dmd_engine, parked_work)->sequencer);
}

static void dmd_port_halt(struct dmd_port *port)
{
	struct dmd_engine *engine = port_to_engine(port);
	/* First, since the CPU is more easily held up after a register's write than before it. */
	u64 ns = ktime_get_ns();

	dmd_control_halt(port);
	dmd_sequencer_note_halt(&engine->sequencer, ns);
	/* The mirrors may stay off for long before they park. */
	if (engine->target.light.ungated)
		queue_work(system_highpri_wq, &engine->parked_work);
}

static int dmd_port_park(struct dmd_port *port)
{
	struct dmd_engine *engine = port_to_engine(port);
	int ret;

	dmd_sequencer_note_halt(&engine->sequencer, ktime_get_ns());
	ret = dmd_control_park(port);
	WRITE_ONCE(engine->unparked, false);

	/* A reading takes many register reads, and the rails must not wait for it. */
	queue_work(system_highpri_wq, &engine->parked_work);

	return ret;
}

static void dmd_port_set_idle(struct dmd_port *port, bool idle)
{
	struct dmd_engine *engine = port_to_engine(port);

	WRITE_ONCE(engine->idle, idle);
	queue_work(system_highpri_wq, &engine->idle_work);
}

/* The worker ends a rest. */
static void dmd_port_set_dark(struct dmd_port *port, bool dark)
{
	dmd_control_set_dark(port, dark);
	if (dark)
		queue_work(system_highpri_wq, &port_to_engine(port)->idle_work);
}

static u32 dmd_port_get_least_ppm(struct dmd_port *port)
{
	struct dmd_engine *engine = port_to_engine(port);

	return dmd_sequencer_least_ppm(&engine->sequencer, &engine->look);
}

static void dmd_port_get_wheel(struct dmd_port *port, struct dmd_wheel_status *status)
{
	struct dmd_engine *engine = port_to_engine(port);

	dmd_motor_get_status(engine->io, &engine->target, status);
	status->lit_ppm = READ_ONCE(engine->lit_ppm);
	dmd_sync_keep_beat(engine->serializer, &engine->sequencer);
}

static int dmd_port_rest(struct dmd_port *port, const u8 *duty)
{
	struct dmd_engine *engine = port_to_engine(port);
	int ret;

	guard(mutex)(&engine->lock);

	if (engine->enabled || dmd_engine_is_dark(engine))
		return 0;

	/* The supervisor has asked for it, so no demand is reported. */
	ret = dmd_store_put_rest(&engine->store, duty);
	if (!ret)
		dmd_sequencer_arm(&engine->sequencer, false);
	else
		dmd_store_clear(&engine->store);

	return ret;
}

static int dmd_port_sample(struct dmd_port *port, unsigned int row, u8 *duty)
{
	return dmd_sample_row(&port_to_engine(port)->sequencer, row, duty);
}

static const struct dmd_port_ops dmd_port_ops = {
	.start = dmd_control_start,
	.stop = dmd_control_stop,
	.unpark = dmd_port_unpark,
	.park = dmd_port_park,
	.halt = dmd_port_halt,
	.set_idle = dmd_port_set_idle,
	.set_dark = dmd_port_set_dark,
	.redraw = dmd_port_redraw,
	.feed = dmd_control_feed,
	.get_fault = dmd_control_get_fault,
	.get_wheel = dmd_port_get_wheel,
	.rest = dmd_port_rest,
	.sample = dmd_port_sample,
};

static const struct dmd_gate_ops dmd_gate_ops = {
	.set_level = dmd_control_set_level,
	.get_least_ppm = dmd_port_get_least_ppm,
	.crash_shut = dmd_control_crash_shut,
};

static void dmd_port_detach(void *data)
{
	struct dmd_engine *engine = data;

	dmd_supervisor_detach(engine->supervisor);
	flush_work(&engine->parked_work);
	cancel_work_sync(&engine->idle_work);
}

int dmd_port_attach(struct dmd_engine *engine)
{
	struct dmd_io *io = engine->io;
	int ret;

	engine->control = (struct dmd_control) {
		.port.ops = &dmd_port_ops,
		.port.crash_ops = &dmd_control_crash_ops,
		.port.gate_ops = &dmd_gate_ops,
		.io = io,
		.target = &engine->target,
	};
	if (engine->target.features & DMD_FEATURE_SOURCE)
		engine->control.port.source_ops = &dmd_source_ops;
	INIT_WORK(&engine->parked_work, dmd_port_parked_work);
	ret = dmd_supervisor_attach(engine->supervisor, &engine->control.port);
	if (ret)
		return dev_err_probe(io->dev, ret, "head %u: the supervisor refuses it\n",
				     io->index);

	return devm_add_action_or_reset(io->dev, dmd_port_detach, engine);
}
