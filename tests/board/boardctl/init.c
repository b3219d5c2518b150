// SPDX-License-Identifier: GPL-2.0-only
/*
 * Brings the guest up. It is C and not a script, since every process that the
 * emulator has to start makes every test slower. A failure here panics the
 * kernel, and the harness then shows the console.
 */
#include <err.h>
#include <fcntl.h>
#include <glob.h>
#include <spawn.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mount.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "init.h"

#define MOST_ALIASES	128
#define SHARE_OPTIONS	"trans=virtio,version=9p2000.L,msize=512000"

static void mount_at(const char *source, const char *target, const char *type,
		     unsigned long flags, const char *options)
{
	mkdir(target, 0755);
	if (mount(source, target, type, flags, options))
		err(1, "cannot mount %s on %s", source, target);
}

/*
 * Uncached, Linux 6.12 fetches a file a page at a time. With read-ahead, which 6.1 lacks, a
 * file is cached while it is open.
 */
static void mount_share(void)
{
	mkdir("/share", 0755);
	if (mount("share", "/share", "9p", 0, SHARE_OPTIONS ",cache=readahead"))
		mount_at("share", "/share", "9p", 0, SHARE_OPTIONS);
}

static void wait_for(const char *path, int seconds)
{
	for (int i = 0; i < 25 * seconds && access(path, F_OK); i++)
		usleep(40000);
}

/* A disk's node appears a moment before the disk can be opened. */
static void wait_for_disk(const char *path, int seconds)
{
	for (int i = 0; i < 25 * seconds; i++) {
		int fd = open(path, O_RDONLY);

		if (fd >= 0) {
			close(fd);
			return;
		}
		usleep(40000);
	}
	err(1, "cannot open %s", path);
}

/* Those that the root and the shared folder need, in order. */
static void load_early_modules(void)
{
	FILE *list = fopen("/lib/modules/early", "re");
	char path[256];

	while (list && fscanf(list, "%255s", path) == 1) {
		int fd = open(path, O_RDONLY | O_CLOEXEC);

		if (syscall(SYS_finit_module, fd, "", 0))
			err(1, "cannot load %s", path);
		close(fd);
	}
	if (list)
		fclose(list);
}

/* Either way the guest can write to its root, and the host's copy stays as it is. */
static void mount_root(bool folder)
{
	if (!folder) {
		wait_for_disk("/dev/pmem0", 60);
		mount_at("/dev/pmem0", "/new", "ext2", MS_NOATIME, NULL);
		return;
	}
	mount_at("root", "/lower", "9p", MS_RDONLY, SHARE_OPTIONS ",cache=loose");
	mount_at("tmpfs", "/changes", "tmpfs", 0, NULL);
	mkdir("/changes/upper", 0755);
	mkdir("/changes/work", 0755);
	mount_at("overlay", "/new", "overlay", MS_NOATIME,
		 "lowerdir=/lower,upperdir=/changes/upper,workdir=/changes/work");
}

static void enter_root(bool folder)
{
	mount_at("devtmpfs", "/dev", "devtmpfs", 0, NULL);
	load_early_modules();
	mount_root(folder);
	mount_at("/lib/modules", "/new/usr/lib/modules", NULL, MS_BIND, NULL);
	mount_at("/usr/local", "/new/usr/local", NULL, MS_BIND, NULL);
	mount_at("/dev", "/new/dev", NULL, MS_MOVE, NULL);
	if (chdir("/new") || mount(".", "/", NULL, MS_MOVE, NULL) || chroot("."))
		err(1, "cannot enter the root");

	mount_at("proc", "/proc", "proc", 0, NULL);
	mount_at("sysfs", "/sys", "sysfs", 0, NULL);
	mount_at("debugfs", "/sys/kernel/debug", "debugfs", 0, NULL);
	if (!access("/sys/kernel/tracing", F_OK))
		mount_at("tracefs", "/sys/kernel/tracing", "tracefs", 0, NULL);
	mount_at("devpts", "/dev/pts", "devpts", 0, "ptmxmode=666");
	mount_at("tmpfs", "/dev/shm", "tmpfs", 0, NULL);
	mount_at("tmpfs", "/run", "tmpfs", 0, "mode=755");
	mount_at("tmpfs", "/tmp", "tmpfs", 0, "size=90%");
	mount_share();
	if (symlink("/proc/self/fd", "/dev/fd") || symlink("fd/0", "/dev/stdin") ||
	    symlink("fd/1", "/dev/stdout") || symlink("fd/2", "/dev/stderr") ||
	    mkdir("/run/user", 0700) || chdir("/share"))
		err(1, "cannot furnish the root");
}

static char *read_alias(const char *uevent, char alias[256])
{
	FILE *file = fopen(uevent, "re");
	bool found = false;
	char line[512];

	while (file && !found && fgets(line, sizeof(line), file))
		found = sscanf(line, "MODALIAS=%255[^\n]", alias) == 1;
	if (file)
		fclose(file);
	return found ? alias : NULL;
}

/* Loads the driver of each device that matches @pattern, as udev would. */
static void load_drivers(const char *pattern, bool ours)
{
	const char *config = ours ? "/dev/null" : "/lib/modules/not-ours.conf";
	glob_t found;
	pid_t pid;

	glob(pattern, 0, NULL, &found);
	for (size_t i = 0; i < found.gl_pathc;) {
		static char aliases[MOST_ALIASES][256];
		char *argv[MOST_ALIASES + 5] = { "modprobe", "-qab", "-C", (char *)config };
		size_t count = 0;

		for (; i < found.gl_pathc && count < MOST_ALIASES; i++) {
			argv[4 + count] = read_alias(found.gl_pathv[i], aliases[count]);
			count += !!argv[4 + count];
		}
		/* It fails for every device that needs no module, so its status says nothing. */
		if (count && !posix_spawn(&pid, "/sbin/modprobe", NULL, NULL, argv, environ))
			waitpid(pid, NULL, 0);
	}
	globfree(&found);
}

static void stop_leak_scans(void)
{
	FILE *file = fopen("/sys/kernel/debug/kmemleak", "we");

	/* They would cost real time at moments that no test chose. */
	if (file) {
		fputs("scan=off", file);
		fclose(file);
	}
}

int main(void)
{
	/* The kernel passes on the arguments that it does not know. */
	bool ours = !getenv("board_no_driver");
	bool folder = getenv("board_root_folder");

	clearenv();
	setenv("PATH", "/usr/local/bin:/usr/bin:/usr/sbin", 1);
	setenv("HOME", "/root", 1);
	setenv("TERM", "dumb", 1);
	setenv("XDG_RUNTIME_DIR", "/run/user", 1);

	enter_root(folder);
	stop_leak_scans();
	/* Suppliers first, to spare the probes that would be deferred. */
	load_drivers("/sys/bus/amba/devices/*/uevent", false);
	load_drivers("/sys/bus/platform/devices/*/uevent", false);
	load_drivers("/sys/bus/i2c/devices/*/uevent", false);
	if (ours) {
		load_drivers("/sys/bus/platform/devices/*/uevent", true);
		/* A deferred probe ends later, and one that is meant to fail never does. */
		wait_for("/dev/dri/card0", 5);
	}
	serve_orders();
	return 1;
}
