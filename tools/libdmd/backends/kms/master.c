// SPDX-License-Identifier: GPL-2.0-only
/* Which program is the card's master, so that an error can name it. */
#include <ctype.h>
#include <fcntl.h>
#include <unistd.h>

#include "kms.h"

/* @text is left empty if the file cannot be read. */
static void read_text(int folder, const char *path, char *text, size_t size)
{
	int fd = openat(folder, path, O_RDONLY | O_CLOEXEC);
	ssize_t length = read(fd, text, size - 1);

	text[length < 0 ? 0 : length] = '\0';
	close(fd);
}

struct dmd_master dmd_kms_find_master(const struct dmd_kms *kms)
{
	char text[128], path[32], *name, *end;
	struct dmd_master master = {};
	int pid;

	read_text(kms->sysfs.connector, "../device/master_pid", text, sizeof(text));
	pid = atoi(text);
	snprintf(path, sizeof(path), "/proc/%d/stat", pid);
	read_text(AT_FDCWD, path, text, sizeof(text));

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
