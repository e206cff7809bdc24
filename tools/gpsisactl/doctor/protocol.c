// SPDX-License-Identifier: GPL-2.0
/* Where this card differs from what the driver expects of the protocol. */
#include <errno.h>
#include <sys/ioctl.h>

#include "card/fields.h"
#include "doctor/doctor.h"

/* An ioctl that gives one of the card's answers. */
struct request {
	const char *topic;
	unsigned long number;
	const char *commands;
	enum severity severity;	/* if it fails: FAIL where a lock needs it */
};

static const struct request reference = { "reference", GPSISA_GET_REFERENCE, "0x80", FAIL };
static const struct request time_record = { "time", GPSISA_GET_TIME, "0x90", FAIL };
static const struct request records[] = {
	{ "fix", GPSISA_GET_FIX, "0x91", FAIL },
	{ "status", GPSISA_GET_RECEIVER, "0x92", WARN },
	{ "position", GPSISA_GET_POSITION, "0x93 or 0x94", WARN },
	{ "motion", GPSISA_GET_MOTION, "0x95", WARN },
	{ "satellites", GPSISA_GET_SATELLITES, "0x96 or 0x97", WARN },
};

/* Any answer fits. Each record begins with its flags. */
union answer {
	__u32 flags;
	struct gpsisa_snapshot room;
};

/* Returns 0 or the errno, after a finding if the card refused or garbled its answer. */
static int ask(struct doctor *doctor, const struct request *request, union answer *answer)
{
	int error;

	answer->flags = 0;
	error = ioctl(doctor->device.fd, request->number, answer) ? errno : 0;
	if (error == EPROTO && answer->flags & GPSISA_PARTIAL)
		return 0;

	if (error == EBADRQC)
		finding(doctor, request->severity, request->topic, "the card refuses command %s",
			request->commands);
	else if (error == EPROTO)
		finding(doctor, request->severity, request->topic,
			"the answer to %s fails its checksum, or has a value that the protocol does not define",
			request->commands);
	else
		return error;
	next_step(doctor, SEND_REPORT);
	return error;
}

/* Returns whether that explains why the card is at fault. */
bool check_reference_command(struct doctor *doctor)
{
	union answer answer;
	int error = ask(doctor, &reference, &answer);

	return error == EBADRQC || error == EPROTO;
}

static void check_record(struct doctor *doctor, const struct request *request)
{
	union answer answer;
	int error = ask(doctor, request, &answer);

	if (error == ETIMEDOUT) {
		finding(doctor, request->severity, request->topic,
			"the card is too slow or too busy to answer %s within a second",
			request->commands);
		next_step(doctor, SEND_REPORT);
	} else if (!error && answer.flags & GPSISA_PARTIAL &&
		   request->number != GPSISA_GET_RECEIVER) {
		finding(doctor, WARN, request->topic,
			"a field has a value that the protocol does not define, and is left unknown");
		next_step(doctor, SEND_REPORT);
	}
}

/* What busy firmware does that would explain why there is no lock, or NULL. */
static const char *busy_effect(const struct gpsisa_snapshot *snapshot)
{
	switch (snapshot->time.reason) {
	case GPSISA_REASON_DIGITS:
		return "hides whether its time changes before or after the pulse";
	case GPSISA_REASON_NO_PULSES:
		return has_fix(snapshot) ? "can make a late reply overwrite the pulse" : NULL;
	case GPSISA_REASON_UNREADABLE:
		return "can leave too little of the second to read the time and the fix";
	default:
		return NULL;
	}
}

static void report_busy(struct doctor *doctor, unsigned int busy_ms)
{
	const char *effect = busy_effect(&doctor->snapshot);

	finding(doctor, effect ? FAIL : PASS, "firmware",
		"is busy for about %u ms at a time, or more, which %s", busy_ms,
		effect ?: "the driver waits out");
	if (effect)
		next_step(doctor, SEND_REPORT);
}

void check_protocol(struct doctor *doctor)
{
	struct gpsisa_info *info = &doctor->device.info;
	union answer answer;

	ask(doctor, &time_record, &answer);
	for (size_t i = 0; i < ARRAY_SIZE(records); i++)
		check_record(doctor, &records[i]);

	/* Those calls may have met a busy span that the driver had not. */
	ioctl(doctor->device.fd, GPSISA_GET_INFO, info);
	if (info->flags & GPSISA_INFO_ECHO)
		finding(doctor, PASS, "port",
			"shows the host's own byte until the reply, so commands are paced");
	if (info->busy_ms)
		report_busy(doctor, info->busy_ms);
}
