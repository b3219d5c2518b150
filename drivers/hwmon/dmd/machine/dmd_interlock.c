// SPDX-License-Identifier: GPL-2.0-only
/**
 * DOC: Interlock
 *
 * The light is out before this runs: the serializer has cut it, or the line's interrupt
 * has. What is left is to keep it out. A modeset ends every other fault, but programs set
 * modes by themselves. So nothing powers up after an opening, however short, until somebody
 * rearms the interlock, which no program does as a side effect of anything else.
 */

#include <linux/minmax.h>

#include "dmd_machine.h"

static struct dmd_port *dmd_interlock_port(const struct dmd_machine *m)
{
	struct dmd_port *port = m->power->port;

	/* The input stops the head whether or not the tree speaks of it. */
	return port && port->source_ops && !m->port_asleep ? port : NULL;
}

static enum dmd_interlock dmd_look_at_interlock(struct dmd_machine *m)
{
	struct dmd_port *port = dmd_interlock_port(m);
	enum dmd_interlock seen = DMD_INTERLOCK_CLOSED;

	if (m->config->interlock_line)
		seen = m->power->ops->get_interlock(m->power);

	return port ? max(seen, port->source_ops->get_interlock(port)) : seen;
}

enum dmd_fault dmd_judge_interlock(struct dmd_machine *m)
{
	enum dmd_interlock before = m->interlock;

	/* Nothing can be switched until a serializer has come. */
	if (m->state == DMD_STATE_INHERITED)
		return DMD_FAULT_NONE;

	m->interlock = dmd_look_at_interlock(m);
	if (before && !m->interlock)
		m->interlock = DMD_INTERLOCK_TRIPPED;
	if (before || !m->interlock)
		return DMD_FAULT_NONE;

	return dmd_power_fault(m->power, DMD_FAULT_INTERLOCK, "the interlock %s",
			       m->interlock == DMD_INTERLOCK_OPEN ? "is open" : "has been open");
}

int dmd_release_interlock(struct dmd_machine *m)
{
	struct dmd_port *port = dmd_interlock_port(m);

	if (m->interlock != DMD_INTERLOCK_TRIPPED)
		return m->interlock ? -EBUSY : 0;

	if (port)
		port->source_ops->rearm(port);
	m->interlock = DMD_INTERLOCK_CLOSED;

	/* Light that somebody has ended besides is not asked for by this. */
	if (!m->interrupted)
		m->retry = (struct dmd_retry) { .state = DMD_RETRY_WAITING };

	return 0;
}

enum dmd_retry_class dmd_machine_retry_class(const struct dmd_machine *m)
{
	if (m->interlock)
		return DMD_RETRY_NEVER;

	return min_t(int, dmd_causes[m->fault].retry, DMD_RETRY_BY_MODESET);
}
