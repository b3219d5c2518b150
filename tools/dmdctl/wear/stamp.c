// SPDX-License-Identifier: GPL-2.0-only
#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "stamp.h"

#define RUN_DIR		ROOT "/run/dmd"
/* Always the same, so that only the first write needs room. */
#define STAMP_SIZE	128

static bool read_from(int fd, struct stamp *stamp)
{
	size_t length = strlen(stamp->owner);
	char text[STAMP_SIZE + 1] = "";

	/* Release 1.1.0 wrote only the first number. */
	return pread(fd, text, STAMP_SIZE, 0) == STAMP_SIZE &&
	       !strncmp(text, stamp->owner, length) &&
	       sscanf(text + length, "%x %x %llx %d", &stamp->crc, &stamp->next_crc,
		      &stamp->file_system, &stamp->from_new) > 0;
}

void stamp_open(struct stamp *stamp, const struct wear_head *head, const char *path)
{
	char *name = path_join(RUN_DIR, head->name);
	int spare;

	*stamp = (struct stamp) { .spare = wear_file_beside(path, ".stamp") };
	name_binding(head->monitor, stamp->owner);
	mkdir(RUN_DIR, 0755);
	/* Whoever can open a file can lock it, so the lock is on one that only we can open. */
	stamp->fd = open(name, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
	flock(stamp->fd, LOCK_EX);
	spare = open(stamp->spare, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
	stamp->exists = read_from(spare, stamp) || read_from(stamp->fd, stamp);
	close(spare);
	free(name);
}

bool stamp_write(struct stamp *stamp)
{
	char text[STAMP_SIZE] = "";
	bool done;
	int spare;

	snprintf(text, sizeof(text), "%s%08x %08x %llx %d\n", stamp->owner, stamp->crc,
		 stamp->next_crc, stamp->file_system, stamp->from_new);
	if (pwrite(stamp->fd, text, sizeof(text), 0) == sizeof(text)) {
		unlink(stamp->spare);
		return true;
	}
	spare = open(stamp->spare, O_WRONLY | O_CREAT | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC, 0600);
	done = spare >= 0 && write_all(spare, text, sizeof(text));
	if (!done)
		warn("cannot write a stamp in " RUN_DIR ", nor %s", stamp->spare);
	close(spare);
	return done;
}

void stamp_close(struct stamp *stamp)
{
	close(stamp->fd);
	free(stamp->spare);
}
