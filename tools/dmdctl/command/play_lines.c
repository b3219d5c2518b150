// SPDX-License-Identifier: GPL-2.0-only
/* dmdctl play --json: a line for each exposure. */
#include "player.h"

/* A fast sequence must not keep signals and a stream waiting. */
#define LINES_AT_ONCE	256

/* With @cut_ns NULL, the exposure was shown in full. @time is NULL if that is not known. */
static void put_line(struct player *player, const struct dmd_time *time, const u64 *cut_ns)
{
	struct schedule *schedule = &player->schedule;
	u64 number = player->first + player->lines++;
	u32 index = number % schedule->order.exposures;
	struct dmd_entry entry = schedule_entry(schedule, index);

	printf("{\"exposure\": %llu, \"pattern\": %u, \"whole\": %s, \"lit_ns\": ", number,
	       entry.pattern, cut_ns ? "false" : "true");
	if (cut_ns)
		printf("%llu", *cut_ns);
	else if (entry.flags & DMD_ENTRY_HOLD)
		fputs("null", stdout);
	else
		printf("%llu", schedule_lit_ns(schedule, index));

	if (time && !(time->flags & DMD_TIME_LOST))
		printf(", \"start_ns\": %llu, \"doubt_ns\": %u}\n", (u64)time->start_ns,
		       time->doubt_ns);
	else
		puts(", \"start_ns\": null, \"doubt_ns\": null}");
}

static void put_lines(struct player *player, u64 count, const u64 *cut_ns)
{
	struct dmd_time times[LINES_AT_ONCE];
	int known = dmd_get_times(player->projector.dmd, DMD_DOSE_LATEST,
				  player->first + player->lines, times, count);

	for (int i = 0; i < (int)count; i++)
		put_line(player, i < known ? &times[i] : NULL, cut_ns);
	fflush(stdout);
}

void lines_report(struct player *player, u64 ended)
{
	if (ended > player->lines)
		put_lines(player, min_t(u64, ended - player->lines, LINES_AT_ONCE), NULL);
}

void lines_finish(struct projector *projector)
{
	struct player *player = container_of(projector, struct player, projector);
	struct dmd_dose dose;
	u64 cut_ns;

	if (!projector->begun)
		return;
	/* What has an end has been stopped already, unless it has reached it. */
	if (!player->total)
		dmd_stop(projector->dmd);
	if (dmd_get_dose(projector->dmd, DMD_DOSE_LATEST, &dose))
		return;
	while (player->lines < dose.exposures)
		lines_report(player, dose.exposures);

	cut_ns = dose.cut_ns + (dose.exposures ? 0 : 1000ULL * player->lit_before_us);
	if (dose.flags & DMD_DOSE_CUT && player->lines == dose.exposures)
		put_lines(player, 1, &cut_ns);
}
