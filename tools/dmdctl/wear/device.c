// SPDX-License-Identifier: GPL-2.0-only
#include <endian.h>
#include <errno.h>
#include <zlib.h>

#include "counts.h"
#include "sample/sample.h"
#include "wear.h"

#define MAP_FILE	"supervisor/wear_map"
#define COLD_FILE	"supervisor/cold_seconds"
#define DEW_FILE	"supervisor/dew_seconds"

static bool failed_to(const char *what, const struct wear_head *head, int error)
{
	warnx("cannot %s the wear of %s%s: %s", what, head->name,
	      error == -EACCES ? ", which only root may" : "", strerror(-error));
	return false;
}

bool wear_describe(const struct wear_head *head, struct wear *wear)
{
	u64 columns = 0, rows = 0;
	int error;

	*wear = (struct wear) { .counts_dew = dmd_monitor_has(head->monitor, DEW_FILE) };
	error = read_count(head->monitor, "supervisor/columns", &columns);
	if (!error)
		error = read_count(head->monitor, "supervisor/rows", &rows);
	if (!error)
		error = read_count(head->monitor, COLD_FILE, &wear->cold_seconds);
	if (!error && wear->counts_dew)
		error = read_count(head->monitor, DEW_FILE, &wear->dew_seconds);
	if (error || !columns || !rows)
		return failed_to("read", head, error ?: -ENODATA);
	wear->columns = columns;
	wear->rows = rows;
	memcpy(wear->part, dmd_monitor_text(head->monitor, "supervisor/part").text,
	       sizeof(wear->part) - 1);
	return true;
}

/* A supervisor that has gone has no map either, but then the description fails. */
bool wear_read(const struct wear_head *head, struct wear *wear)
{
	bool has_map = dmd_monitor_has(head->monitor, MAP_FILE);
	int size;

	if (!wear_describe(head, wear))
		return false;
	if (!has_map)
		return true;
	wear->map = xcalloc(wear_mirrors(wear), sizeof(*wear->map));
	size = dmd_monitor_read(head->monitor, MAP_FILE, wear->map, wear_map_bytes(wear));
	return size == (int)wear_map_bytes(wear) ||
	       failed_to("read", head, size < 0 ? size : -ENODATA);
}

bool wear_write(const struct wear_head *head, const struct wear *wear)
{
	int error = 0;

	if (wear->map && dmd_monitor_has(head->monitor, MAP_FILE))
		error = dmd_monitor_write(head->monitor, MAP_FILE, wear->map, wear_map_bytes(wear));
	if (!error && dmd_monitor_has(head->monitor, DEW_FILE))
		error = write_count(head->monitor, DEW_FILE, wear->dew_seconds);
	if (!error)
		error = write_count(head->monitor, COLD_FILE, wear->cold_seconds);
	return !error || failed_to("restore", head, error);
}

bool wear_write_new(const struct wear_head *head)
{
	struct wear wear;
	bool ok;

	if (!sample_is_wanted(head->monitor))
		return true;
	if (!wear_describe(head, &wear))
		return false;
	wear.map = xcalloc(wear_mirrors(&wear), sizeof(*wear.map));
	for (size_t i = 0; i < wear_mirrors(&wear); i++)
		wear.map[i] = htole16(DUTY_EVEN);
	ok = wear_write(head, &wear);
	free(wear.map);
	return ok;
}

bool wear_read_logbook(const struct wear_head *head, struct logbook *book)
{
	int error = logbook_is_kept(head->monitor) ? logbook_read(head->monitor, book) : 0;

	return !error || failed_to("read", head, error);
}

bool wear_write_logbook(const struct wear_head *head, const struct logbook *book)
{
	int error = logbook_is_kept(head->monitor) ? logbook_restore(head->monitor, book) : 0;

	return !error || failed_to("restore", head, error);
}

bool wear_has_new_fault(struct wear_head *head)
{
	u32 before = head->faults_crc;
	struct logbook book;

	if (logbook_is_kept(head->monitor) && !logbook_read(head->monitor, &book))
		head->faults_crc = crc32(0, (const u8 *)book.faults, strlen(book.faults));
	return head->faults_crc != before;
}
