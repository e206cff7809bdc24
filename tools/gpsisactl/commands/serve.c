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

#include "card/device.h"
#include "commands/commands.h"
#include "outputs/datagram.h"
#include "outputs/metrics.h"
#include "outputs/nmea.h"
#include "outputs/ptp4l.h"
#include "outputs/shm.h"
#include "outputs/sock.h"
#include "outputs/terminal.h"
#include "text/format.h"
#include "text/names.h"

#define METRICS_PERIOD_NS (10 * NSEC_PER_SEC)

struct server {
	const struct options *options;
	struct policy policy;
	struct device device;		/* its fd is -1 while the card is away */
	struct sample sample;		/* the latest */
	struct gpsisa_snapshot snapshot;
	struct log card_log, leap_log, metrics_log;
	int status;

	struct sock sock;
	struct shm shm;
	struct ptp4l ptp4l;
	struct terminal terminal;
	bool writing;			/* NMEA is wanted, and can be written */
	__s64 written_ns;		/* when it last was */
	__s64 metrics_due_ns;
};

static const struct sample no_sample = { .status = SAMPLE_UNTRUSTED };

static int save_metrics(struct server *server)
{
	struct metrics_source source = {
		&server->device, &server->snapshot, &server->sample, &server->policy.leaps
	};
	int error = metrics_save(server->options->metrics, &source);

	if (error)
		log_change(&server->metrics_log, "cannot write the metrics: %s",
			   error == -EEXIST ? "it is not a regular file" : strerror(-error));
	else if (server->metrics_log.last[0])
		log_change(&server->metrics_log, "writing the metrics");
	server->metrics_due_ns = clock_ns(CLOCK_MONOTONIC) + METRICS_PERIOD_NS;
	return error;
}

/* The time daemons come first: the other outputs may take a moment. */
static void publish(struct server *server, const struct sample *sample)
{
	const struct options *options = server->options;

	if (sample->status != server->sample.status ||
	    sample->time.state != server->sample.time.state ||
	    sample->time.reason != server->sample.time.reason)
		server->metrics_due_ns = 0;
	server->sample = *sample;

	if (options->sock)
		sock_publish(&server->sock, sample);
	if (server->shm.segment)
		shm_publish(&server->shm, sample);
	if (options->ptp4l)
		ptp4l_publish(&server->ptp4l, sample, &server->policy.leaps);
	if (options->metrics && !ms_until(server->metrics_due_ns))
		save_metrics(server);
}

static void drop_card(struct server *server)
{
	if (server->device.fd >= 0) {
		device_close(&server->device);
		server->metrics_due_ns = 0;
	}
	server->snapshot = (struct gpsisa_snapshot){ };
	publish(server, &no_sample);
}

static int find_card(struct server *server)
{
	bool reports = server->writing || server->options->metrics;

	return device_open(&server->device, server->options->device, O_RDONLY) ?:
	       device_subscribe(&server->device, reports ? GPSISA_EVENT_REPORT : 0);
}

static void log_state(struct server *server, const struct sample *sample)
{
	const char *problem = sample_problem(sample);

	log_change(&server->card_log, "%s (%s); %s the time%s%s",
		   gpsisa_state_name(sample->time.state), reason_text(sample->time.reason),
		   sample->status == SAMPLE_GOOD ? "serving" : "withholding",
		   problem ? ": " : "", problem ?: "");
}

/* Expiry goes by the card's date, since the system clock may not have been set yet. */
static void log_leap_table(struct server *server, const struct gpsisa_time *time)
{
	const struct leap_table *table = &server->policy.leaps;
	struct text expiry = format_utc(&(struct gpsisa_time){ .utc_sec = table->expires_sec });
	const char *fallback = "using the card's leap count, and giving no leap warning";

	if (!table->count)
		log_change(&server->leap_log, "%s; %s", table->problem, fallback);
	else if (!(time->flags & GPSISA_TIME_TRUSTED))
		return;
	else if (time->utc_sec >= table->expires_sec)
		log_change(&server->leap_log, "expired on %.10s; %s", expiry.s, fallback);
	else
		log_change(&server->leap_log, "valid until %.10s", expiry.s);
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
		time.state = server->snapshot.time.state;
		time.reason = server->snapshot.time.reason;
	}
	sample = sample_judge(&server->policy, &time);
	publish(server, &sample);

	log_leap_table(server, &time);
	if (error)
		log_change(&server->card_log, "withholding the time: %s",
			   device_advice(&server->device, error));
	else
		log_state(server, &sample);
	return 0;
}

static bool is_this_second(const struct gpsisa_time *time)
{
	__u32 nsec = time->flags & GPSISA_TIME_TRUSTED ? time->nsec : 0;

	return clock_ns(CLOCK_MONOTONIC_RAW) - time->raw_ns + nsec < NSEC_PER_SEC;
}

static void write_nmea(struct server *server)
{
	struct nmea nmea;

	nmea_format(&nmea, &server->snapshot, server->options->gpsd);
	server->written_ns = clock_ns(CLOCK_MONOTONIC);
	server->writing = terminal_write(&server->terminal, nmea.text, nmea.length);
	if (!server->writing && errno != EPIPE) {
		warn("cannot write NMEA");
		server->status = EXIT_FAILURE;
	}
}

static int take_report(struct server *server)
{
	struct gpsisa_report report;
	int error = device_read_newest(&server->device, &report);

	if (error)
		return error == -EAGAIN ? 0 : error;
	server->snapshot = report.snapshot;
	server->snapshot.time = sample_judge(&server->policy, &report.snapshot.time).time;
	if (server->writing && is_this_second(&report.snapshot.time))
		write_nmea(server);
	return 0;
}

static int each_second(struct server *server)
{
	int error = server->device.fd < 0 ? find_card(server) : 0;

	leap_table_refresh(&server->policy.leaps);
	if (server->writing && clock_ns(CLOCK_MONOTONIC) - server->written_ns > NSEC_PER_SEC)
		terminal_discard(&server->terminal);
	return error ?: take_sample(server);
}

static bool feeds_daemon(const struct server *server)
{
	return server->options->sock || server->shm.segment || server->options->ptp4l;
}

static void open_outputs(struct server *server)
{
	const struct options *options = server->options;
	bool time64 = options->time64 || sizeof(long) == sizeof(__s64);
	bool no_shm, saved;

	if (options->sock)
		sock_open(&server->sock, options->sock, time64);
	no_shm = options->shm_unit >= 0 && !shm_attach(&server->shm, options->shm_unit, time64);
	if (options->nmea)
		terminal_open(&server->terminal, options->nmea);
	if (options->ptp4l)
		ptp4l_open(&server->ptp4l, options->ptp4l, options->ptp_domain,
			   options->ptp_trust_nic);
	saved = options->metrics && !save_metrics(server);

	/* Neither a full disk nor another program's segment must stop the other outputs. */
	if (!feeds_daemon(server) && !options->nmea && !saved)
		exit(EXIT_FAILURE);
	if (no_shm)
		warnx("carrying on without shared memory");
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
		warnx("cannot report readiness to %s: %s", path, strerror(-error));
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
	const struct options *options = server->options;
	struct pollfd fds[] = { { .fd = stop_fd, .events = POLLIN }, { .events = POLLIN } };
	__s64 next_ns = clock_ns(CLOCK_MONOTONIC);

	while (!fds[0].revents && (feeds_daemon(server) || options->metrics || server->writing)) {
		int error;

		fds[1].fd = server->device.fd;
		if (poll(fds, ARRAY_SIZE(fds), ms_until(next_ns)) < 0 && errno != EINTR)
			err(EXIT_FAILURE, "poll");
		error = fds[1].revents ? take_report(server) : 0;
		if (!error && !ms_until(next_ns)) {
			next_ns = next_second(next_ns);
			error = each_second(server);
		}
		if (error) {
			log_change(&server->card_log, "%s (waiting for it)",
				   device_advice(&server->device, error));
			drop_card(server);
		}
	}
}

int cmd_serve(const struct options *options)
{
	struct server server = {
		.options = options,
		.policy = policy_of(options),
		.sample = no_sample,
		.card_log.subject = options->device,
		.leap_log.subject = options->leap_file,
		.metrics_log.subject = options->metrics,
		.writing = options->nmea,
	};
	int stop_fd = stop_signals_open();
	int error = find_card(&server);

	/* A card may yet come, but waiting will not cure a mistake in the set-up. */
	if (error && !device_is_missing(error))
		device_fail(&server.device, error);
	signal(SIGPIPE, SIG_IGN);
	leap_table_refresh(&server.policy.leaps);
	open_outputs(&server);
	notify_ready();

	run(&server, stop_fd);

	/* Leave nothing behind that says that the time is good. */
	drop_card(&server);
	if (options->ptp4l)
		ptp4l_close(&server.ptp4l);
	terminal_close(&server.terminal);
	return server.status;
}
