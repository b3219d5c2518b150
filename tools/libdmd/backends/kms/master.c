// SPDX-License-Identifier: GPL-2.0-only
/* Which program has a card or a DMD, so that an error can name it. */
#include <ctype.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "kms.h"

static struct dmd_master describe(int pid)
{
	char text[128], path[32], *name, *end;
	struct dmd_master master = {};

	snprintf(path, sizeof(path), "/proc/%d/stat", pid);
	dmd_sysfs_read_text(AT_FDCWD, path, text, sizeof(text));

	/* It reads "PID (NAME) STATE ...", and the name may contain anything. */
	name = strchr(text, '(');
	end = strrchr(text, ')');
	if (!name || !end || strlen(end) < 3)
		return master;

	master.stopped = end[2] == 'T' || end[2] == 't';
	*end = '\0';
	for (char *at = ++name; at < end; at++)
		if (!isascii(*at) || iscntrl(*at))
			*at = '?';
	snprintf(master.name, sizeof(master.name), ", %.20s (process %d)", name, pid);
	return master;
}

struct dmd_master dmd_kms_find_master(const struct dmd_sysfs *sysfs)
{
	char text[16];

	dmd_sysfs_read_text(sysfs->connector, "../device/master_pid", text, sizeof(text));
	return describe(atoi(text));
}

/* The process that has an exclusive flock() on @fd's file, or 0 */
static int find_locker(int fd)
{
	unsigned int high, low;
	unsigned long long inode;
	int pid, found = 0;
	struct stat about;
	char line[160];
	FILE *locks = fstat(fd, &about) ? NULL : fopen("/proc/locks", "re");

	if (!locks)
		return 0;
	while (!found && fgets(line, sizeof(line), locks))
		if (sscanf(line, "%*d: FLOCK %*s WRITE %d %x:%x:%llu", &pid, &high, &low,
			   &inode) == 4 && makedev(high, low) == about.st_dev &&
		    inode == about.st_ino)
			found = pid;
	fclose(locks);
	return found;
}

/* On a shared card, the master is nobody or another DMD's program. The lock always tells. */
int dmd_kms_fail_dmd_busy(const struct dmd_kms *kms)
{
	int pid = find_locker(kms->sysfs.connector) ?: find_locker(kms->sysfs.hwmon);
	const char *connector = kms->dmd.device.connector;

	if (pid == getpid())
		return dmd_fail_busy(DMD_CAUSE_DMD_BUSY,
				     "this program (process %d) has %s open already: %s", pid,
				     connector, "use that handle, or close it first");
	return dmd_fail_busy(DMD_CAUSE_DMD_BUSY, "another program is using %s%s: %s", connector,
			     describe(pid).name, "end it, or have it close the DMD");
}
