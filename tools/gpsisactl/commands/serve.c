// SPDX-License-Identifier: GPL-2.0
/* gpsisactl serve: one sample a second, to each output that was asked for. */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

#include "commands/commands.h"
#include "outputs/datagram.h"
#include "outputs/served.h"
#include "text/journal.h"

struct server {
	const struct options *options;
	struct policy policy;
	struct device device;		/* its fd is -1 while the card is away */
	struct facts facts;		/* the latest */
	struct journal journal;
	enum output_state state[OUTPUTS_MAX];
	int status;
};

static const struct sample no_sample = { .status = SAMPLE_UNTRUSTED };

static bool is_open(const struct server *server, int output)
{
	return server->state[output] >= OUTPUT_RETRYING;
}

static bool any_output(const struct server *server, enum output_state least)
{
	for (int i = 0; outputs[i]; i++)
		if (server->state[i] >= least)
			return true;
	return false;
}

static void publish(struct server *server, const struct sample *sample)
{
	server->facts.sample = *sample;
	for (int i = 0; outputs[i]; i++)
		if (is_open(server, i))
			outputs[i]->publish(&server->facts);
}

static void drop_card(struct server *server)
{
	if (server->device.fd >= 0)
		device_close(&server->device);
	server->facts.snapshot = (struct gpsisa_snapshot){ };
	publish(server, &no_sample);
}

static void tell_doctor(const struct server *server)
{
	struct served served = {
		getpid(), server->policy.max_error_ns,
		server->options->output_options.sock_claim_ns, .shm_unit = -1
	};

	for (int i = 0; outputs[i]; i++) {
		const char *value = server->options->output[i];

		if (value && outputs[i] == &shm_output)
			served.shm_unit = atoi(value);
		else if (value && outputs[i] == &sock_output)
			snprintf(served.sock, sizeof(served.sock), "%s", value);
	}
	if (served.sock[0] || served.shm_unit >= 0)
		served_write(&served, server->device.number);
}

static int find_card(struct server *server)
{
	int error = device_open(&server->device, server->options->device, O_RDONLY);
	__u32 events = 0;

	if (error)
		return error;
	tell_doctor(server);
	journal_new_card(&server->journal, &server->device);
	for (int i = 0; outputs[i]; i++)
		if (server->options->output[i] && outputs[i]->needs_reports)
			events = GPSISA_EVENT_REPORT;
	return device_subscribe(&server->device, events);
}

/*
 * Samples come from the driver's clock, not from queued pulses. So none is stale
 * or stamped late, and they go on through a holdover without pulses.
 */
static int take_sample(struct server *server)
{
	struct gpsisa_time time = { };
	struct sample sample;
	int error;

	error = ioctl(server->device.fd, GPSISA_GET_TIME, &time) ? -errno : 0;
	if (error == -ENODEV)
		return error;
	/* The driver names the state of a card that gives no time in its reports only. */
	if (error) {
		time.state = server->facts.snapshot.time.state;
		time.reason = server->facts.snapshot.time.reason;
		time.system_ns = clock_ns(CLOCK_REALTIME);
	}
	facts_refresh(&server->facts);
	sample = sample_judge(&server->policy, &time);
	publish(server, &sample);
	journal_second(&server->journal, &server->facts, error);
	return 0;
}

static int take_report(struct server *server)
{
	struct gpsisa_snapshot *snapshot = &server->facts.snapshot;
	struct gpsisa_report report;
	int error = device_read_newest(&server->device, &report);

	if (error)
		return error == -EAGAIN ? 0 : error;
	*snapshot = report.snapshot;
	snapshot->time = sample_judge(&server->policy, &report.snapshot.time).time;
	for (int i = 0; outputs[i]; i++) {
		if (!is_open(server, i) || !outputs[i]->report)
			continue;
		server->state[i] = outputs[i]->report(snapshot);
		if (server->state[i] == OUTPUT_FAILED)
			server->status = EXIT_FAILURE;
		if (!is_open(server, i) && outputs[i]->close)
			outputs[i]->close();
	}
	return 0;
}

static int each_second(struct server *server)
{
	int error = server->device.fd < 0 ? find_card(server) : 0;

	if (error)
		leap_table_refresh(&server->policy.leaps);
	return error ?: take_sample(server);
}

/* An output that cannot be used must not stop the others. Returns whether any can. */
static bool open_outputs(struct server *server)
{
	const struct options *options = server->options;

	for (int i = 0; outputs[i]; i++)
		if (options->output[i])
			server->state[i] = outputs[i]->open(options->output[i],
							    &options->output_options,
							    &server->facts);
	if (!any_output(server, OUTPUT_WORKING))
		return false;
	for (int i = 0; outputs[i]; i++)
		if (server->state[i] == OUTPUT_FAILED)
			log_line("carrying on without %s", outputs[i]->name);
	return true;
}

/* systemd's readiness protocol; see sd_notify(3). */
static void notify_ready(void)
{
	static const char ready[] = "READY=1";
	const char *path = getenv("NOTIFY_SOCKET");
	int fd, error;

	if (!path || !*path)
		return;
	fd = datagram_open();
	/* At boot the manager's queue may be full for a moment. */
	fcntl(fd, F_SETFL, 0);
	error = datagram_send(fd, path, ready, strlen(ready));
	if (error)
		log_line("cannot report readiness to %s: %s", path, strerror(-error));
	close(fd);
}

/* Keeps the phase, so that a daemon that looks once a second finds one sample each time. */
static __s64 next_second(__s64 last_ns)
{
	__s64 late_ns = clock_ns(CLOCK_MONOTONIC) - last_ns;

	return last_ns + (late_ns / NSEC_PER_SEC + 1) * NSEC_PER_SEC;
}

static void run(struct server *server, int stop_fd)
{
	struct pollfd fds[] = { { .fd = stop_fd, .events = POLLIN }, { .events = POLLIN } };
	__s64 next_ns = clock_ns(CLOCK_MONOTONIC);

	while (!fds[0].revents && any_output(server, OUTPUT_RETRYING)) {
		int error = 0;

		fds[1].fd = server->device.fd;
		if (poll(fds, ARRAY_SIZE(fds), ms_until(next_ns)) < 0 && errno != EINTR)
			err(EXIT_FAILURE, "poll");
		/* The sample comes first, so that no report is judged before the record is read. */
		if (!ms_until(next_ns)) {
			next_ns = next_second(next_ns);
			error = each_second(server);
		}
		if (!error && fds[1].revents)
			error = take_report(server);
		if (error) {
			journal_no_card(&server->journal, &server->device, error);
			drop_card(server);
		}
	}
}

int cmd_serve(const struct options *options)
{
	struct server server = {
		.options = options,
		.policy = policy_of(options),
		.facts = { &server.device, &server.policy, .sample = no_sample },
	};
	int stop_fd = stop_signals_open();
	int error = find_card(&server);

	/* A card may yet come, but waiting will not cure a mistake in the set-up. */
	if (error && !device_is_missing(error))
		device_fail(&server.device, error);
	signal(SIGPIPE, SIG_IGN);
	leap_table_refresh(&server.policy.leaps);
	if (!open_outputs(&server))
		return EXIT_FAILURE;
	notify_ready();

	run(&server, stop_fd);

	/* Leave nothing behind that says that the time is good. */
	drop_card(&server);
	for (int i = 0; outputs[i]; i++)
		if (is_open(&server, i) && outputs[i]->close)
			outputs[i]->close();
	return server.status;
}
