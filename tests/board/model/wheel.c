// SPDX-License-Identifier: GPL-2.0-only
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "wheel.h"

/* The speed is taken to be steady for this long. */
#define STRETCH_TICKS	VB_MS

#define RPM		(1.0 / 60 / VB_TICK_HZ)

/* Friction stops an undriven wheel that is slower than this. */
#define CREEPING	(10 * RPM)

/* Half the speed of the slowest real wheel: below it, a laser burns the phosphor. */
#define BURNING_RPM	1800

/* What is in the middle of the beam */
struct sector {
	u8 colours;
	bool spoke;		/* the beam touches a neighbour too */
	u64 until;
};

void vb_wheel_init(struct vb_wheel *wheel)
{
	*wheel = (struct vb_wheel){
		.spoke_degrees = 10, .top_rpm = 16000, .inertia_ticks = 500 * VB_MS,
		.jitter_ticks = 2 * VB_US, .drift_ppm = 5000, .drift_ticks = 30 * VB_TICK_HZ,
		.angle = 0.37, .until = VB_NEVER, .index_due = VB_NEVER, .last_index = VB_NEVER,
	};
}

static bool parse_segments(const char *text, struct vb_segments *segments)
{
	static const char letters[] = "RGYBW";
	static const u8 colours[] = { 1, 2, 3, 4, 7 };
	double sum = 0;
	char *end;

	do {
		const char *letter = *text ? strchr(letters, *text) : NULL;
		double degrees = letter ? strtod(text + 1, &end) : 0;

		if (!(degrees > 0) || segments->count == VB_MOST_SEGMENTS)
			return false;
		segments->colours[segments->count] = colours[letter - letters];
		segments->degrees[segments->count++] = degrees;
		sum += degrees;
		text = end + 1;
	} while (*end == ',');
	return !*end && fabs(sum - 360) < 0.001;
}

bool vb_wheel_parse(const char *text, struct vb_segments *segments, FILE *out)
{
	*segments = (struct vb_segments){};
	if (!strcmp(text, "none") || parse_segments(text, segments))
		return true;
	fprintf(out, "wheel-segments is '%s'; it must be none, or up to %d segments ", text,
		VB_MOST_SEGMENTS);
	fputs("of R, G, B, W or Y whose degrees add up to 360, as in R120,G120,B120", out);
	return false;
}

static double angle_at(const struct vb_wheel *wheel, u64 now)
{
	return wheel->angle + wheel->speed * (now - wheel->since);
}

/* The first tick at which it has reached @angle at its present speed, which is after @now */
static u64 reaches(const struct vb_wheel *wheel, double angle, u64 now)
{
	double ticks = ceil((angle - angle_at(wheel, now)) / wheel->speed);

	return wheel->speed && ticks < VB_TICK_HZ ? now + (u64)fmax(ticks, 1) : VB_NEVER;
}

/* From -1 to 1, and the same whenever it is asked for */
static double noise(u64 mark)
{
	u64 hash = (mark + 1) * 0x9e3779b97f4a7c15ULL;

	hash = (hash ^ (hash >> 31)) * 0xd6e8feb86659fd93ULL;
	return (hash >> 40) / (double)(1 << 23) - 1;
}

/* The speed that the drive would settle at */
static double goal(const struct vb_wheel *wheel, u64 now)
{
	double drift = wheel->drift_ppm / 1e6 * sin(2 * M_PI * now / wheel->drift_ticks);

	return wheel->drive / 65535.0 * wheel->top_rpm * RPM * (1 + drift);
}

void vb_wheel_update(struct vb_wheel *wheel, u64 now)
{
	double lag = (double)STRETCH_TICKS / wheel->inertia_ticks, speed;

	speed = wheel->goal + wheel->excess * exp(-1.0 * (now - wheel->since) /
						  wheel->inertia_ticks);
	wheel->angle = angle_at(wheel, now);
	wheel->since = now;
	wheel->goal = wheel->stalled || !wheel->segments.count ? 0 : goal(wheel, now);
	if (wheel->stalled || (!wheel->goal && speed < CREEPING))
		speed = 0;
	wheel->excess = speed - wheel->goal;
	wheel->speed = wheel->goal - wheel->excess * expm1(-lag) / lag;
	wheel->until = wheel->speed ? now + STRETCH_TICKS : VB_NEVER;
	wheel->index_due = reaches(wheel, 1 + noise(wheel->marks) * wheel->jitter_ticks *
					  wheel->speed, now);
}

u64 vb_wheel_due(const struct vb_wheel *wheel)
{
	return vb_min(wheel->until, wheel->index_due);
}

bool vb_wheel_run(struct vb_wheel *wheel, u64 now)
{
	bool passes = now >= wheel->index_due;

	if (now < vb_wheel_due(wheel))
		return false;
	wheel->angle -= passes;
	wheel->marks += passes;
	vb_wheel_update(wheel, now);
	if (!passes || wheel->index_lost)
		return false;
	wheel->last_index = now;
	wheel->turn_ticks = fmin(1 / wheel->speed, 1 / (BURNING_RPM * RPM));
	return true;
}

static struct sector sector_at(const struct vb_wheel *wheel, u64 now)
{
	const struct vb_segments *segments = &wheel->segments;
	double angle = angle_at(wheel, now), turns = angle - wheel->index_degrees / 360;
	double at = 360 * (turns - floor(turns)), half = wheel->spoke_degrees / 2, width, end;
	u32 i = 0;

	while (i + 1 < segments->count && at >= segments->degrees[i])
		at -= segments->degrees[i++];
	width = segments->degrees[i];
	if (at < half)
		end = fmin(half, width);
	else
		end = at < width - half ? width - half : width;
	return (struct sector){
		.colours = segments->colours[i],
		.spoke = at < half || at >= width - half,
		.until = reaches(wheel, angle + (end - at) / 360, now),
	};
}

void vb_wheel_filter(const struct vb_wheel *wheel, u64 now, struct vb_beam *beam)
{
	struct sector sector;

	if (!wheel->segments.count || !beam->colours || !beam->level)
		return;
	sector = sector_at(wheel, now);
	beam->colours = sector.colours;
	beam->until = vb_min(beam->until, sector.until);
}

/* One turn after the index should have come again */
static u64 deadline(const struct vb_wheel *wheel)
{
	return wheel->last_index == VB_NEVER ? 0 : wheel->last_index + 2 * wheel->turn_ticks;
}

void vb_wheel_shine(const struct vb_wheel *wheel, struct vb_rules *rules, u64 now, u64 until)
{
	/* Nothing can know that a wheel has seized before its index fails to come. */
	u64 from = wheel->stalled ? vb_max(now, deadline(wheel)) : now;

	if (wheel->segments.count && wheel->phosphor && from < until &&
	    vb_wheel_rpm(wheel) < BURNING_RPM)
		vb_break(rules, VB_RULE_PHOSPHOR_STOPPED, from,
			 "the laser is on while the phosphor turns at %.0f rpm; it needs %d",
			 vb_wheel_rpm(wheel), BURNING_RPM);
}

void vb_wheel_show(const struct vb_wheel *wheel, struct vb_rules *rules, u64 now, u64 until)
{
	bool locked = wheel->locked_until == VB_NEVER;

	if (!wheel->segments.count)
		return;
	if (wheel->last_index != VB_NEVER && (wheel->stalled || wheel->index_lost) &&
	    until > deadline(wheel))
		vb_break(rules, VB_RULE_INDEX_LOST, vb_max(now, deadline(wheel)),
			 "light %.0f us after the last index; a turn took %.0f us",
			 vb_us(until - wheel->last_index), vb_us(wheel->turn_ticks));
	else if (!locked && !vb_wheel_just_unlocked(wheel, until))
		vb_break(rules, VB_RULE_LIGHT_BEFORE_LOCK, now,
			 "light while the wheel, at %.0f rpm, is not locked", vb_wheel_rpm(wheel));
	else if (locked && !wheel->stalled && sector_at(wheel, now).spoke)
		vb_break(rules, VB_RULE_LIGHT_SPOKE, now,
			 "light through a spoke, %.2f degrees after the index",
			 360 * angle_at(wheel, now));
}
