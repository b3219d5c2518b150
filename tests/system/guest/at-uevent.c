// SPDX-License-Identifier: GPL-2.0-only
/*
 * at-uevent FILE TEXT PATTERN...
 *
 * Writes TEXT to FILE. For each uevent that this causes, prints the action, the device, and
 * each PATTERN that matched something in the device's folder at that instant. The writer is
 * an ordinary task on this real-time task's CPU, so a preemptible kernel stops it at each one.
 */
#include <err.h>
#include <fcntl.h>
#include <glob.h>
#include <linux/netlink.h>
#include <poll.h>
#include <sched.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

static void look(const char *event, char **patterns)
{
	const char *device = strchr(event, '@') + 1;

	printf("%.*s %s", (int)(device - 1 - event), event, device);
	for (; *patterns; patterns++) {
		char path[8192];
		glob_t found;

		snprintf(path, sizeof(path), "/sys%s/%s", device, *patterns);
		if (!glob(path, 0, NULL, &found))
			printf(" %s", *patterns);
		globfree(&found);
	}
	puts("");
}

int main(int argc, char **argv)
{
	struct sockaddr_nl kernel = { .nl_family = AF_NETLINK, .nl_groups = 1 };
	struct pollfd uevents = { socket(AF_NETLINK, SOCK_DGRAM, NETLINK_KOBJECT_UEVENT), POLLIN };
	struct sched_param priority = { 60 };
	cpu_set_t cpus = {};
	int status = 0;
	pid_t writer;

	if (argc < 3)
		errx(2, "usage: at-uevent FILE TEXT PATTERN...");

	CPU_SET(0, &cpus);
	if (bind(uevents.fd, (struct sockaddr *)&kernel, sizeof(kernel)) ||
	    sched_setaffinity(0, sizeof(cpus), &cpus) ||
	    sched_setscheduler(0, SCHED_FIFO | SCHED_RESET_ON_FORK, &priority))
		err(1, "cannot listen");

	writer = fork();
	if (!writer)
		return write(open(argv[1], O_WRONLY), argv[2], strlen(argv[2])) < 0;

	while (poll(&uevents, 1, 50) || !waitpid(writer, &status, WNOHANG)) {
		char event[4096] = "";

		if (recv(uevents.fd, event, sizeof(event) - 1, MSG_DONTWAIT) > 0)
			look(event, argv + 3);
	}

	return !!status;
}
