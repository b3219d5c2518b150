// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <signal.h>
#include <sys/signalfd.h>
#include <sys/wait.h>
#include <unistd.h>

#include "projector.h"

void say(const char *format, ...)
{
	va_list arguments;

	if (option_text(OPT_QUIET) || option_text(OPT_LINES))
		return;
	va_start(arguments, format);
	fputs(vprintable(format, arguments), stdout);
	va_end(arguments);
	putchar('\n');
	fflush(stdout);
}

static void projector_init(struct projector *projector)
{
	*projector = (struct projector) {
		.duration_ns = option_time_ns(OPT_FOR, ANY_TIME, INT64_MAX),
		.dead_man_ns = option_time_ns(OPT_DEAD_MAN, DMD_MAX_TIME_NS, 0),
		.deadline_ns = UINT64_MAX,
		.lines = -1,
		.news = -1,
	};
	if (!projector->duration_ns)
		die_usage("--for must be longer than 0");
	if (option_text(OPT_DEAD_MAN) && projector->dead_man_ns < DMD_MIN_DEAD_MAN_NS)
		die_usage("--dead-man must be at least %s",
			  dmd_format_time(DMD_MIN_DEAD_MAN_NS).text);
}

void projector_open_shared(struct projector *projector, const char *connector)
{
	struct dmd_device *head = xcalloc(1, sizeof(*head));

	projector_init(projector);
	check_simulator_options();
	if (!must(dmd_find(option_text(OPT_DEVICE), connector, head, 1)))
		die("found no DMD; are the modules loaded? dmesg tells why a probe failed");
	projector->head = head;
	projector->dmd = open_head(head, DMD_OPEN_SHARED);
}

void projector_open(struct projector *projector, bool video)
{
	u32 flags = option_text(OPT_SHARE) ? DMD_OPEN_SHARED : 0;

	projector_init(projector);
	need_heads(&projector->head);
	projector->dmd = (video ? open_head_for_video : open_head)(projector->head, flags);
	must(dmd_set_dead_man(projector->dmd, projector->dead_man_ns));
	if (option_text(OPT_SAVE_LIGHT))
		projector->saved = light_open(option_text(OPT_SAVE_LIGHT));
}

void projector_take_edges(struct projector *projector)
{
	sigset_t set;

	sigemptyset(&set);
	sigaddset(&set, SIGUSR1);
	/* In the background, reading the terminal must fail and not stop us with the light on. */
	sigaddset(&set, SIGTTIN);
	sigprocmask(SIG_BLOCK, &set, NULL);
	projector->lines = STDIN_FILENO;
}

void projector_take_pauses(struct projector *projector)
{
	sigset_t set;

	sigemptyset(&set);
	sigaddset(&set, SIGUSR2);
	sigaddset(&set, SIGCONT);
	sigprocmask(SIG_BLOCK, &set, NULL);
	projector->takes_pauses = true;
}

void projector_arm(struct projector *projector)
{
	static const int caught[] = { SIGINT, SIGTERM, SIGQUIT, SIGPIPE, SIGTSTP, SIGCHLD };
	sigset_t set;

	sigemptyset(&set);
	for (size_t i = 0; i < ARRAY_SIZE(caught); i++)
		sigaddset(&set, caught[i]);
	if (projector->lines >= 0)
		sigaddset(&set, SIGUSR1);
	if (projector->takes_pauses) {
		sigaddset(&set, SIGUSR2);
		sigaddset(&set, SIGCONT);
	}
	/* A blocked signal arrives even if nohup has it ignored. */
	if (signal(SIGHUP, SIG_IGN) != SIG_IGN) {
		signal(SIGHUP, SIG_DFL);
		sigaddset(&set, SIGHUP);
	}
	signal(SIGCHLD, SIG_DFL);

	sigprocmask(SIG_BLOCK, &set, NULL);
	projector->signals = signalfd(-1, &set, SFD_CLOEXEC | SFD_NONBLOCK);
	if (projector->signals < 0)
		die_errno("signalfd");
}

pid_t spawn_command(enum option_id id)
{
	pid_t child = fork();
	sigset_t none;

	if (child < 0)
		die_errno("cannot start %s's command", option_name(id));
	if (child)
		return child;

	sigemptyset(&none);
	sigprocmask(SIG_SETMASK, &none, NULL);
	if (option_text(OPT_LINES))
		dup2(STDERR_FILENO, STDOUT_FILENO);
	execl("/bin/sh", "sh", "-c", option_text(id), NULL);
	_exit(127);
}

int exit_status(int wait_status)
{
	return WIFEXITED(wait_status) ? WEXITSTATUS(wait_status) : 128 + WTERMSIG(wait_status);
}

void projector_begin(struct projector *projector)
{
	projector->begun = true;
	projector->deadline_ns = dmd_now(projector->dmd) + projector->duration_ns;
	if (option_text(OPT_RUN))
		projector->child = spawn_command(OPT_RUN);
}

/* Returns whether to go on. */
static bool take_signals(struct projector *projector)
{
	struct signalfd_siginfo info;
	int status;

	while (read(projector->signals, &info, sizeof(info)) == sizeof(info)) {
		if (info.ssi_signo == SIGUSR1) {
			projector->edges++;
			continue;
		}
		if (info.ssi_signo == SIGUSR2 || info.ssi_signo == SIGCONT) {
			projector->pause = info.ssi_signo == SIGUSR2;
			continue;
		}
		if (info.ssi_signo != SIGCHLD) {
			projector->stop_signal = info.ssi_signo;
			projector->status = projector->child > 0 ? 128 + info.ssi_signo : 0;
			return false;
		}
		if (projector->child > 0 && waitpid(projector->child, &status, WNOHANG) > 0) {
			projector->child = -1;
			projector->status = exit_status(status);
			if (projector->status || !projector->outlasts_command)
				return false;
		}
	}
	return true;
}

static void take_lines(struct projector *projector)
{
	char text[256];
	ssize_t length = read(projector->lines, text, sizeof(text));

	/* Signals remain. */
	if (!length || (length < 0 && errno != EAGAIN))
		projector->lines = -1;
	while (length-- > 0)
		projector->edges += text[length] == '\n';
}

bool projector_wait(struct projector *projector, int fd, u64 most_ns)
{
	struct pollfd watched[] = {
		{ .fd = projector->signals, .events = POLLIN },
		{ .fd = projector->begun ? projector->lines : -1, .events = POLLIN },
		{ .fd = fd, .events = POLLIN },
		{ .fd = projector->news, .events = POLLIN },
	};
	struct timespec timeout = {};
	u64 now = dmd_now(projector->dmd);
	u32 until = projector->news >= 0 ? DMD_SLEEP_EXPOSURE : fd >= 0 ? DMD_SLEEP_EVENT : 0;

	if (now >= projector->deadline_ns)
		return false;
	/* The caller's next look finds any fault. */
	if (projector->dead_man_ns) {
		dmd_renew(projector->dmd);
		most_ns = min(most_ns, projector->dead_man_ns / 4);
	}
	timeout.tv_nsec = min(projector->deadline_ns - now, most_ns);
	if (is_simulated(projector->dmd))
		poll_simulator(projector, watched, 2, timeout.tv_nsec, until);
	else
		ppoll(watched, ARRAY_SIZE(watched), &timeout, NULL);
	if (watched[1].revents)
		take_lines(projector);
	return !watched[0].revents || take_signals(projector);
}

int projector_stop(struct projector *projector, int error, struct dmd_status *last,
		   struct dmd_dose *dose)
{
	bool failed = error && error != -ETIMEDOUT && error != -EINTR;
	char *why = xstrdup(failed ? dmd_error() : "");

	if (last) {
		/* The counts of a run that is cut short are final only once the light is off. */
		if (!dmd_get_dose(projector->dmd, DMD_DOSE_LATEST, dose) &&
		    dose->exposures < dose->asked)
			dmd_stop(projector->dmd);
		dmd_get_status(projector->dmd, last);
		dmd_get_dose(projector->dmd, DMD_DOSE_LATEST, dose);
	}
	if (projector->before_close)
		projector->before_close(projector);
	if (projector->saved) {
		dmd_stop(projector->dmd);
		light_save(projector->saved, projector->dmd, true);
	}
	dmd_close(projector->dmd);
	if (failed)
		warnx("%s%s", why, error == -EIO ? "; see 'dmdctl status' and dmesg" : "");
	free(why);

	if (projector->child > 0) {
		kill(projector->child, SIGTERM);
		if (!projector->stop_signal) {
			warnx("--run's command had not finished");
			projector->status = EXIT_FAILURE;
		}
	}
	return failed ? EXIT_FAILURE : projector->status;
}
