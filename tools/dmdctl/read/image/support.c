// SPDX-License-Identifier: GPL-2.0-only
#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include "decoder.h"

#define MAX_SPOOL_IN_MEMORY	(8 << 20)

int spool_create(const char *owner, u64 size)
{
	/* /tmp comes last because it is often memory. */
	const char *const folders[] = { getenv("TMPDIR"), "/var/tmp", "/tmp" };
	int fd = -1;

	for (size_t i = 0; size > MAX_SPOOL_IN_MEMORY && fd < 0 && i < ARRAY_SIZE(folders); i++) {
		char *path;

		if (!folders[i] || !*folders[i])
			continue;
		path = path_join(folders[i], "dmdctl-XXXXXX");
		fd = mkostemp(path, O_CLOEXEC);
		if (fd >= 0)
			unlink(path);
		free(path);
	}
	if (fd < 0)
		fd = memfd_create("dmdctl", MFD_CLOEXEC);
	if (fd < 0)
		die_errno("%s: cannot make a temporary file", owner);
	return fd;
}

void spool_write(const char *owner, int fd, const void *data, size_t size, u64 offset)
{
	if (lseek(fd, offset, SEEK_SET) < 0 || !write_all(fd, data, size))
		die_errno("%s: cannot write its temporary copy; TMPDIR may name another folder",
			  owner);
}

bool read_at(int fd, void *data, size_t size, u64 offset)
{
	while (size) {
		ssize_t got = pread(fd, data, size, offset);

		if (got <= 0)
			return false;
		data += got;
		size -= got;
		offset += got;
	}
	return true;
}

u64 get_unsigned(const u8 *bytes, unsigned int size, bool big_endian)
{
	u64 value = 0;

	for (unsigned int i = 0; i < size; i++)
		value = value << 8 | bytes[big_endian ? i : size - 1 - i];
	return value;
}
