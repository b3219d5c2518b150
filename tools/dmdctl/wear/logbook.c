// SPDX-License-Identifier: GPL-2.0-only
#include <zlib.h>

#include "counts.h"
#include "logbook.h"

#define LOG_FILE	"supervisor/fault_log"
#define SECONDS_FILE	"supervisor/source_seconds"
#define STRIKES_FILE	"supervisor/source_strikes"

bool logbook_is_kept(const struct dmd_monitor *monitor)
{
	return dmd_monitor_has(monitor, LOG_FILE);
}

static u32 writer_of(const struct dmd_monitor *monitor)
{
	char name[BINDING_NAME_SIZE];

	name_binding(monitor, name);
	return crc32(0, (const u8 *)name, strlen(name)) ?: 1;
}

/* A long log comes in two pages, and a fault between them moves its lines. */
static int read_faults(const struct dmd_monitor *monitor, char *faults)
{
	char again[LOGBOOK_MAX_FAULT_BYTES];
	int size = 0, before;

	do {
		before = size;
		memcpy(again, faults, before);
		size = dmd_monitor_read(monitor, LOG_FILE, faults, sizeof(again));
		if (size < 0)
			return size;
	} while (size != before || memcmp(again, faults, size));
	faults[size] = '\0';
	return 0;
}

int logbook_read(const struct dmd_monitor *monitor, struct logbook *book)
{
	u64 strikes = 0;
	int error = read_count(monitor, SECONDS_FILE, &book->seconds) ?:
		    read_count(monitor, STRIKES_FILE, &strikes);

	book->strikes = min(strikes, UINT32_MAX);
	book->writer = writer_of(monitor);
	return error ?: read_faults(monitor, book->faults);
}

/* If @has_own, then @saved already includes what the driver has counted itself. */
static int restore_count(struct dmd_monitor *monitor, const char *total_file, const char *past_file,
			 u64 saved, bool has_own)
{
	u64 total, past;
	int error = read_count(monitor, total_file, &total) ?:
		    read_count(monitor, past_file, &past);

	if (error)
		return error;
	if (has_own)
		saved -= min(saved, total - past);
	return write_count(monitor, past_file, min(max(saved, past), UINT32_MAX));
}

static int restore_faults(struct dmd_monitor *monitor, const char *faults)
{
	int error = 0;

	for (size_t length; *faults && !error; faults += length + !!faults[length]) {
		length = strcspn(faults, "\n");
		error = dmd_monitor_write(monitor, "supervisor/fault_past", faults, length);
	}
	return error;
}

int logbook_restore(struct dmd_monitor *monitor, const struct logbook *saved)
{
	bool has_own = saved->writer == writer_of(monitor);

	return restore_count(monitor, SECONDS_FILE, "supervisor/source_past_seconds",
			     saved->seconds, has_own) ?:
	       restore_count(monitor, STRIKES_FILE, "supervisor/source_past_strikes",
			     saved->strikes, has_own) ?:
	       restore_faults(monitor, has_own ? "" : saved->faults);
}

int logbook_new_source(struct dmd_monitor *monitor)
{
	return write_count(monitor, "supervisor/source_reset", 1);
}
