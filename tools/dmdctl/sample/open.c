// SPDX-License-Identifier: GPL-2.0-only
/*
 * Opens a card without disturbing its users. Whoever opens one that has no DRM master
 * becomes its master, which could keep a compositor from starting. A card that is kept
 * open does not return to the console when its last user ends. So it is opened only for
 * a moment, and only while another program is seen to be master.
 */
#include <dirent.h>
#include <fcntl.h>
#include <glob.h>
#include <limits.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>
#include <xf86drm.h>

#include "card.h"

#define CONNECTORS	"/sys/class/drm/"

/* Only a file's own descriptors can tell whether it is master. Asking changes nothing. */
static int copy_if_master(int pid, int fd, dev_t card)
{
	int process = syscall(SYS_pidfd_open, pid, 0);
	int copy = syscall(SYS_pidfd_getfd, process, fd, 0);
	struct stat about;

	close(process);
	if (!fstat(copy, &about) && S_ISCHR(about.st_mode) && about.st_rdev == card &&
	    drmIsMaster(copy))
		return copy;
	close(copy);
	return -1;
}

/* This goes by the links' text, since a stat() of someone's file on a dead server would hang. */
static int search_process(int pid, const char *path, dev_t card)
{
	char name[32], target[64];
	struct dirent *entry;
	int master = -1;
	DIR *files;

	snprintf(name, sizeof(name), "/proc/%d/fd", pid);
	files = opendir(name);
	if (!files)
		return -1;
	while (master < 0 && (entry = readdir(files))) {
		ssize_t length = readlinkat(dirfd(files), entry->d_name, target, sizeof(target));

		if (length == (ssize_t)strlen(path) && !memcmp(target, path, length))
			master = copy_if_master(pid, atoi(entry->d_name), card);
	}
	closedir(files);
	return master;
}

/* Returns a descriptor of the master's own file, or -1. */
static int find_master(const char *path)
{
	struct dirent *entry;
	struct stat about;
	int master = -1;
	DIR *processes = stat(path, &about) ? NULL : opendir("/proc");

	if (!processes)
		return -1;
	while (master < 0 && (entry = readdir(processes)))
		if (atoi(entry->d_name))
			master = search_process(atoi(entry->d_name), path, about.st_rdev);
	closedir(processes);
	return master;
}

/* A connector's name is unique among all cards. */
static bool find_card(const char *connector, char path[PATH_MAX])
{
	glob_t found = {};
	int number = -1;

	glob(CONNECTORS "card*-*", 0, NULL, &found);
	for (size_t i = 0; i < found.gl_pathc; i++)
		if (!strcmp(strchr(found.gl_pathv[i], '-') + 1, connector))
			number = atoi(found.gl_pathv[i] + strlen(CONNECTORS "card"));
	globfree(&found);
	snprintf(path, PATH_MAX, "/dev/dri/card%d", number);
	return number >= 0;
}

enum obstacle card_open(const char *connector, int *card)
{
	char path[PATH_MAX];
	int master;

	if (!find_card(connector, path))
		return OBSTACLE_NO_CONNECTOR;
	master = find_master(path);
	if (master < 0)
		return OBSTACLE_NO_MASTER;

	/* The copy keeps that file master through the open, even if its program ends. */
	*card = open(path, O_RDONLY | O_CLOEXEC);
	close(master);
	if (*card < 0)
		return OBSTACLE_PROTECTED;
	if (!drmIsMaster(*card))
		return OBSTACLE_NONE;

	/* It has stepped down between two of our system calls. */
	close(*card);
	return OBSTACLE_NO_MASTER;
}
