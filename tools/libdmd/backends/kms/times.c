// SPDX-License-Identifier: GPL-2.0-only
/* Reading the times of exposures from sysfs, which moves at most a page at a time. */
#include <fcntl.h>
#include <unistd.h>

#include "kms.h"

int dmd_kms_read_times(struct dmd *dmd, u64 index, struct dmd_time *times, size_t count)
{
	int fd = dmd_sysfs_open_file(dmd->monitor, "sequence/times", O_RDONLY);
	ssize_t step = 1;

	if (fd < 0)
		return dmd_fail_gone(dmd);
	for (size_t done = 0; done < count && step > 0; done += step / sizeof(*times))
		step = pread(fd, times + done, (count - done) * sizeof(*times),
			     (index + done) * sizeof(*times));
	close(fd);
	return step > 0 ? 0 : dmd_fail_gone(dmd);
}
