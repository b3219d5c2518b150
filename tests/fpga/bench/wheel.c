// SPDX-License-Identifier: GPL-2.0-only
/* A colour wheel, whose speed follows the gateware's output with one time constant. */
#include "bench.h"

#define INDEX_TICKS	40
#define BOUNCE_TICKS	10

void wheel_init(struct head *head)
{
	struct wheel *wheel = &head->wheel;

	wheel->fitted = head_port(head, "wheel_fitted");
	wheel->index = head_port(head, "wheel_index");
	wheel->drive = head_port(head, "wheel_speed");
	put(wheel->fitted, head->bench->world.wheel_fitted);
	put(wheel->index, 0);
}

static bool mark_passes(struct wheel *wheel, const struct world *world, u64 now)
{
	double goal;

	if (!world->wheel_turn) {
		wheel->speed = 0;
		return false;
	}
	if (!world->wheel_inertia)
		return !(now % world->wheel_turn);

	goal = get(wheel->drive) / 65535.0 / world->wheel_turn;
	wheel->speed += (goal - wheel->speed) / world->wheel_inertia;
	wheel->angle += wheel->speed;
	if (wheel->angle < 1)
		return false;
	wheel->angle -= 1;
	return true;
}

void wheel_tick(struct head *head)
{
	struct bench *bench = head->bench;
	const struct world *world = &bench->world;
	struct wheel *wheel = &head->wheel;
	u64 age;

	if (mark_passes(wheel, world, bench->now) && !world->index_lost)
		wheel->rises = bench->now + world->index_delay +
			       bench_random(bench, world->index_jitter + 1);
	age = bench->now - wheel->rises;
	put(wheel->index, age < INDEX_TICKS && !(world->index_bounces && age / BOUNCE_TICKS % 2));
	if (!age)
		bench_index(bench, head->index);
}
