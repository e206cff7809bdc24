// SPDX-License-Identifier: GPL-2.0
/*
 * Keeps what ptp4l announces in step with the card, through its management socket.
 *
 * ptp4l serves the system clock in UTC with software timestamps, and otherwise the NIC's clock in
 * TAI. The quality that it announces counts that clock's offset from the card as error.
 */
#include <endian.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <time.h>
#include <unistd.h>

#include "card/fields.h"
#include "os/nic.h"
#include "outputs/datagram.h"
#include "outputs/management.h"
#include "outputs/output.h"
#include "outputs/ptp4l.h"
#include "text/format.h"

/* From IEEE 1588-2008. To it, UTC is an arbitrary timescale. */
static const struct classes {
	__u8 locked, holdover, degraded;
} ptp_classes = { 6, 7, 187 }, arbitrary_classes = { 13, 14, 193 };

#define ACCURACY_25_NS		0x20
#define ACCURACY_UNKNOWN	0xfe
#define SOURCE_GPS		0x20
#define SOURCE_OSCILLATOR	0xa0

#define FLAG_LEAP_61		0x01
#define FLAG_LEAP_59		0x02
#define FLAG_UTC_OFFSET_VALID	0x04
#define FLAG_PTP_TIMESCALE	0x08
#define FLAG_TIME_TRACEABLE	0x10
#define FLAG_FREQ_TRACEABLE	0x20

/* A clock that is further from the card is not following it. */
#define MAX_OFFSET_NS		NSEC_PER_MSEC
#define SECS_PER_DAY		86400
/* The standard's limit. linuxptp takes a flag before 06:00 for a leap that has passed. */
#define LEAP_NOTICE_SEC		(12 * 3600)

#define PTP4L_ERROR_HISTORY 8

struct ptp4l {
	struct management client;
	bool trust_nic;		/* the NIC's clock is meant to follow the card */
	int utc_offset;		/* the latest TAI - UTC that was known, or 0 */
	__u64 error_ns[PTP4L_ERROR_HISTORY];	/* of the latest seconds */
	unsigned int seconds;
	struct log log;
};

/* The clock that ptp4l serves. */
struct served_clock {
	const struct classes *classes;
	__s64 offset_ns;	/* from the card */
	struct text fault;	/* why it is not traceable to GPS, or empty */
};

/* The codes stand for 25 ns, 100 ns, 250 ns, 1 us and so on. */
static __u8 accuracy_code(__u64 error_ns)
{
	__u8 code = ACCURACY_25_NS;

	for (__u64 limit_ns = 25; error_ns > limit_ns; code++)
		limit_ns = code % 2 ? limit_ns * 5 / 2 : limit_ns * 4;
	return code;
}

/* The worst of the last few seconds, so that clients do not see the accuracy flicker. */
static __u64 recent_error(struct ptp4l *ptp4l, __u64 error_ns)
{
	ptp4l->error_ns[ptp4l->seconds++ % PTP4L_ERROR_HISTORY] = error_ns;
	for (size_t i = 0; i < PTP4L_ERROR_HISTORY; i++)
		error_ns = MAX(error_ns, ptp4l->error_ns[i]);
	return error_ns;
}

/* Sets its offset, or its fault. */
static void read_nic(struct ptp4l *ptp4l, struct served_clock *clock,
		     const struct gpsisa_time *time)
{
	char name[IF_NAMESIZE];
	int error = management_interface(&ptp4l->client, name) ?:
		    nic_offset(ptp4l->client.fd, name, &clock->offset_ns);

	if (error)
		clock->fault = format_text("the clock of the NIC %s cannot be read: %s", name,
					   strerror(-error));
	clock->offset_ns += time->system_ns - time->tai_sec * NSEC_PER_SEC - time->nsec;
}

static struct served_clock judge_clock(struct ptp4l *ptp4l, const struct gm_settings *settings,
				       const struct sample *sample)
{
	bool on_nic = settings->flags & FLAG_PTP_TIMESCALE;
	struct served_clock clock = { .classes = on_nic ? &ptp_classes : &arbitrary_classes };

	if (on_nic && !ptp4l->trust_nic)
		clock.fault = format_text("the PTP timescale means the NIC's clock; see %s",
					  "--ptp-trust-nic");
	else if (sample->status != SAMPLE_GOOD)
		clock.fault = format_text("the card's time is withheld");
	else if (sample->time.flags & GPSISA_TIME_FROM_RTC)
		clock.fault = format_text("the card runs on its RTC");
	else if (on_nic)
		read_nic(ptp4l, &clock, &sample->time);
	else
		clock.offset_ns = system_offset_ns(&sample->time);

	if (!clock.fault.s[0] && llabs(clock.offset_ns) > MAX_OFFSET_NS)
		clock.fault = format_text("the %s clock is more than 1 ms from the card",
					  on_nic ? "NIC's" : "system");
	return clock;
}

/* @leap is 1 or -1 if the day of @utc_sec ends with a leap second. */
static __u8 leap_flag(int leap, __s64 utc_sec)
{
	if (!leap || utc_sec % SECS_PER_DAY < SECS_PER_DAY - LEAP_NOTICE_SEC)
		return 0;
	return leap > 0 ? FLAG_LEAP_61 : FLAG_LEAP_59;
}

/* Clients still need to know of a leap second, so that is looked up by the system time. */
static void degrade(struct ptp4l *ptp4l, struct gm_settings *settings,
		    const struct served_clock *clock, const struct leap_table *leaps)
{
	__s64 utc_sec = clock_ns(CLOCK_REALTIME) / NSEC_PER_SEC;

	/* One that has never been locked keeps its class, which is worse. */
	if (settings->clock_class <= arbitrary_classes.degraded)
		settings->clock_class = clock->classes->degraded;
	settings->accuracy = ACCURACY_UNKNOWN;
	settings->time_source = SOURCE_OSCILLATOR;
	if (leaps && leap_table_covers(leaps, utc_sec)) {
		struct leap_status leap = leap_table_lookup_utc(leaps, utc_sec);

		ptp4l->utc_offset = leap.tai_offset;
		settings->flags |= leap_flag(leap.pending, utc_sec);
	}
}

static void make_traceable(struct ptp4l *ptp4l, struct gm_settings *settings,
			   const struct served_clock *clock, const struct sample *sample)
{
	const struct gpsisa_time *time = &sample->time;
	__u64 error_ns = time->error_ns + llabs(clock->offset_ns);

	settings->clock_class = time->state == GPSISA_STATE_LOCKED ? clock->classes->locked :
								     clock->classes->holdover;
	settings->accuracy = accuracy_code(recent_error(ptp4l, error_ns));
	settings->flags |= FLAG_TIME_TRACEABLE | FLAG_FREQ_TRACEABLE;
	if (sample->leap)
		settings->flags |= leap_flag(sample->leap == LEAP_INSERT ? 1 : -1, time->utc_sec);
	settings->time_source = SOURCE_GPS;
}

/*
 * The timescale is left as ptp4l set it: UTC with software timestamps, and otherwise TAI.
 * ptpd subtracts the UTC offset if and only if it is called valid, whatever the timescale.
 * So it is never called valid with UTC, and with TAI it stays valid once it is known.
 */
static struct gm_settings wanted_settings(struct ptp4l *ptp4l, struct gm_settings settings,
					  const struct served_clock *clock,
					  const struct sample *sample,
					  const struct leap_table *leaps)
{
	const struct gpsisa_time *time = &sample->time;

	if (sample->status == SAMPLE_GOOD && !(time->flags & GPSISA_TIME_FROM_RTC))
		ptp4l->utc_offset = time->tai_sec - time->utc_sec;
	else if (settings.flags & FLAG_UTC_OFFSET_VALID)
		ptp4l->utc_offset = be16toh(settings.utc_offset);

	settings.flags &= FLAG_PTP_TIMESCALE;
	if (clock->fault.s[0])
		degrade(ptp4l, &settings, clock, leaps);
	else
		make_traceable(ptp4l, &settings, clock, sample);

	if (ptp4l->utc_offset) {
		settings.utc_offset = htobe16(ptp4l->utc_offset);
		if (settings.flags & FLAG_PTP_TIMESCALE)
			settings.flags |= FLAG_UTC_OFFSET_VALID;
	}
	return settings;
}

/*
 * The few seconds round a possible leap second are no fault, and clients should not
 * change their grandmaster, unless the system clock is off. From 23:59:59 to 00:00:01
 * it may be one whole second off, because it and the card do not leap at one instant.
 */
bool ptp4l_keeps_settings(const struct sample *sample)
{
	const struct gpsisa_time *time = &sample->time;
	__s64 offset_ns = llabs(system_offset_ns(time));
	bool leaping = (time->utc_sec + 1) % SECS_PER_DAY <= 2;

	if (sample->status != SAMPLE_MONTH_END &&
	    !(sample->status == SAMPLE_GOOD && time->flags & GPSISA_TIME_LEAP_SECOND))
		return false;
	return offset_ns <= MAX_OFFSET_NS ||
	       (leaping && llabs(offset_ns - NSEC_PER_SEC) <= MAX_OFFSET_NS);
}

/* Asks every time, because a ptp4l that has restarted has forgotten its settings. */
static void ptp4l_publish(struct ptp4l *ptp4l, const struct sample *sample,
			  const struct leap_table *leaps)
{
	struct gm_settings now = { }, wanted;
	struct served_clock clock;
	int error;

	if (ptp4l_keeps_settings(sample))
		return;
	error = management_get(&ptp4l->client, &now);
	if (!error) {
		clock = judge_clock(ptp4l, &now, sample);
		wanted = wanted_settings(ptp4l, now, &clock, sample, leaps);
		if (memcmp(&wanted, &now, sizeof(now)))
			error = management_set(&ptp4l->client, &wanted);
	}

	if (!error)
		log_change(&ptp4l->log, "announcing clockClass %u%s%s", wanted.clock_class,
			   clock.fault.s[0] ? ": " : "", clock.fault.s);
	else if (error == -ETIMEDOUT)
		log_change(&ptp4l->log, "ptp4l does not answer in domain %u; %s",
			   ptp4l->client.domain,
			   "see --ptp-domain, and whether it has spp in [global] or is not root");
	else if (error == -EPROTO)
		log_change(&ptp4l->log, "ptp4l refuses the settings; give its uds_address");
	else
		datagram_log_error(&ptp4l->log, error);
}

/* Leaves no leap flag behind, since nothing would clear it after the leap. */
static void ptp4l_close(struct ptp4l *ptp4l)
{
	ptp4l_publish(ptp4l, &(struct sample){ .status = SAMPLE_UNTRUSTED }, NULL);
	unlink(ptp4l->client.reply_path);
}

static struct ptp4l opened;

static enum output_state open_output(const char *path, const struct output_options *options,
				     const struct facts *facts)
{
	int error;

	(void)facts;
	if (!datagram_check_path(path))
		return OUTPUT_FAILED;
	opened.trust_nic = options->ptp_trust_nic;
	opened.log.subject = path;
	error = management_open(&opened.client, path, options->ptp_domain);
	if (error)
		log_line("cannot make the socket %s for ptp4l's replies: %s",
			 opened.client.reply_path, write_error(error));
	return error ? OUTPUT_FAILED : OUTPUT_WORKING;
}

static void publish(const struct facts *facts)
{
	ptp4l_publish(&opened, &facts->sample, &facts->policy->leaps);
}

static void close_output(void)
{
	ptp4l_close(&opened);
}

const struct output ptp4l_output = {
	.option = "ptp4l", .argument = "PATH", .name = "ptp4l",
	.help = "the clock's quality, to ptp4l's management socket",
	.open = open_output, .publish = publish, .close = close_output,
};
