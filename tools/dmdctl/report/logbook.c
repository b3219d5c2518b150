// SPDX-License-Identifier: GPL-2.0-only
/* The light source's use and the last faults, for people or as JSON. */
#include <math.h>
#include <time.h>

#include "logbook.h"
#include "report.h"

/* One that this dmdctl cannot take apart is shown whole. */
static void report_fault_line(const char *line)
{
	char cause[32] = "", sensor[16] = "", when[32] = "";
	long long seconds;
	int rest = 0;
	struct tm utc;

	if (sscanf(line, "%11lld.%*3d %31s %15s %n", &seconds, cause, sensor, &rest) == 3 &&
	    gmtime_r(&(time_t) { seconds }, &utc))
		strftime(when, sizeof(when), "%FT%TZ", &utc);
	report_open(REPORT_ROW, NULL, *when ? when : "at some time");
	report_text("time", NULL, when);
	report_text("cause", "", rest ? cause : "");
	report_text("why", "", line + rest);
	if (rest && strcmp(sensor, "-"))
		report_number("sensor_celsius", "sensor", atoi(sensor) / 1e3, " C");
	else
		report_number("sensor_celsius", NULL, NAN, "");
	report_close();
}

void report_logbook(const struct logbook *book)
{
	char *faults = xstrdup(book->faults), *rest = faults, *line;

	report_open(REPORT_ROW, "source", "light source");
	report_number("hours", "on for", book->seconds / 3600.0, " h");
	report_number("strikes", book->strikes ? "" : NULL, book->strikes, " strikes");
	report_close();

	report_open(REPORT_LIST, "faults", *faults ? "last faults, oldest first" : NULL);
	while ((line = strtok_r(rest, "\n", &rest)))
		report_fault_line(line);
	report_close();
	free(faults);
}
