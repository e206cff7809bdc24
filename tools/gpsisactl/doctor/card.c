// SPDX-License-Identifier: GPL-2.0
/* The card and its receiver. No finding may tell the position or name a satellite. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/param.h>

#include "card/fields.h"
#include "doctor/doctor.h"
#include "text/describe.h"
#include "text/names.h"

static const struct {
	__u32 bit;
	enum severity severity;	/* if it is clear */
	const char *problem;
	const char *step;
} receiver_flags[] = {
	{ GPSISA_RECEIVER_ROM_OK, FAIL, "its ROM failed the self-test",
	  "switch the machine off and on; if this stays, the card needs repair" },
	{ GPSISA_RECEIVER_OK, FAIL, "it failed the self-test",
	  "switch the machine off and on; if this stays, the card needs repair" },
	{ GPSISA_RECEIVER_OSCILLATOR_OK, FAIL, "its oscillator drifts too much",
	  "check the card's temperature; if this stays, the card needs repair" },
	{ GPSISA_RECEIVER_DATA_KEPT, WARN, "it lost its stored data",
	  "the first fix will be slow; if this recurs, replace the backup battery" },
	{ GPSISA_RECEIVER_RTC_KEPT, WARN, "its own clock stopped",
	  "the first fix will be slow; if this recurs, replace the backup battery" },
	{ GPSISA_RECEIVER_CONFIG_KEPT, WARN, "it lost its configuration",
	  "if this recurs, replace the backup battery" },
};

static void check_irq(struct doctor *doctor)
{
	const struct gpsisa_info *info = &doctor->device.info;

	if (info->flags & GPSISA_INFO_NO_SIMULATE && info->irq_status == GPSISA_IRQ_FAILED) {
		finding(doctor, WARN, "irq",
			"the card refuses command 0x68, so IRQ %u cannot be tested and pulses are polled",
			info->irq);
		next_step(doctor, SEND_REPORT);
		return;
	}
	switch (info->irq_status) {
	case GPSISA_IRQ_WORKING:
		finding(doctor, PASS, "irq", "IRQ %u works", info->irq);
		break;
	case GPSISA_IRQ_NONE:
		finding(doctor, PASS, "irq", "none was given, so pulses are polled");
		break;
	case GPSISA_IRQ_BUSY:
		finding(doctor, FAIL, "irq", "IRQ %u could not be claimed, so pulses are polled",
			info->irq);
		next_step(doctor,
			  "see who has it in /proc/interrupts; move the card to a free IRQ");
		break;
	default:
		finding(doctor, FAIL, "irq", "IRQ %u failed its test, so pulses are polled",
			info->irq);
		if (!strcmp(info->signature, "GPSPCI"))
			next_step(doctor,
				  "try another slot; polling will do, unless the kernel log warns");
		else
			next_step(doctor,
				  "wrong IRQ: make irq= match the card's jumper, and have the BIOS reserve it for ISA and pass it through the bridge");
	}
}

static void check_receiver(struct doctor *doctor)
{
	const struct gpsisa_receiver *receiver = &doctor->snapshot.receiver;
	char temperature[32] = "temperature unknown";
	bool healthy = true;

	if (!receiver->flags) {
		finding(doctor, UNKNOWN, "receiver", "its status could not be read");
		return;
	}
	if (!has_status(&doctor->snapshot)) {
		finding(doctor, WARN, "receiver", "the receiver reports no status");
		next_step(doctor,
			  "some report it once a minute and some never; the time does not need it");
		return;
	}
	if (has_temperature(&doctor->snapshot))
		snprintf(temperature, sizeof(temperature), "at %d C", receiver->temperature_c);
	for (size_t i = 0; i < ARRAY_SIZE(receiver_flags); i++) {
		if (receiver->status & receiver_flags[i].bit)
			continue;
		finding(doctor, receiver_flags[i].severity, "receiver", "%s",
			receiver_flags[i].problem);
		next_step(doctor, "%s", receiver_flags[i].step);
		healthy = false;
	}
	if (healthy)
		finding(doctor, PASS, "receiver", "passes its self-test, %s%s",
			temperature, receiver->status & GPSISA_RECEIVER_NOT_COLLECTING ?
			"" : "; collecting the almanac");
}

static void check_antenna(struct doctor *doctor)
{
	const struct gpsisa_snapshot *s = &doctor->snapshot;
	unsigned int heard = 0, best = 0;

	for (__u32 i = 0; i < satellite_count(s); i++) {
		heard += !!s->satellites.satellite[i].snr_db;
		best = MAX(best, s->satellites.satellite[i].snr_db);
	}
	if (!has_fix_record(s)) {
		finding(doctor, UNKNOWN, "antenna", "the fix could not be read");
	} else if (s->fix.type && s->fix.quality && !s->fix.in_use) {
		finding(doctor, FAIL, "antenna", "the card claims a fix with no satellite in use");
		next_step(doctor, "check the antenna; if this lasts for minutes, " SEND_REPORT);
	} else if (!(s->satellites.flags & GPSISA_VALID)) {
		finding(doctor, has_fix(s) ? PASS : FAIL, "antenna",
			"fix: %s, from %u satellites; their signals are unknown",
			fix_name(s->fix.type), s->fix.in_use);
	} else if (has_fix(s) && s->fix.quality != GPSISA_QUALITY_ESTIMATED) {
		finding(doctor, PASS, "antenna", "%s fix from %u satellites, the best at %u dB",
			fix_name(s->fix.type), s->fix.in_use, best);
	} else if (heard) {
		finding(doctor, FAIL, "antenna",
			"no fix, with %u satellites heard, the best at %u dB", heard, best);
		next_step(doctor,
			  "allow 15 minutes after a cold start; then give the antenna more sky");
	} else {
		finding(doctor, FAIL, "antenna", "no satellite is heard");
		next_step(doctor, "check that the antenna is connected, and that it sees the sky");
	}
}

static void check_reference(struct doctor *doctor)
{
	const struct gpsisa_snapshot *s = &doctor->snapshot;
	const struct gpsisa_info *info = &doctor->device.info;
	bool fitted = info->equipment & GPSISA_EQUIPMENT_GPS ||
		      info->flags & GPSISA_INFO_NO_EQUIPMENT;

	if (!(s->flags & GPSISA_VALID)) {
		finding(doctor, UNKNOWN, "reference", "it could not be read");
		return;
	}
	if (s->reference == GPSISA_REFERENCE_GPS) {
		finding(doctor, PASS, "reference", "GPS");
		return;
	}
	finding(doctor, s->time.flags & GPSISA_TIME_TRUSTED ? WARN : FAIL, "reference", "%s",
		reason_text(s->reference == GPSISA_REFERENCE_RTC ? GPSISA_REASON_RTC :
			    GPSISA_REASON_NO_REFERENCE));
	next_step(doctor, fitted ? "connect the antenna, and wait for the receiver's first fix" :
		  "the card reports no GPS receiver; check that the receiver board is seated");
	if (s->reference == GPSISA_REFERENCE_RTC && !(s->time.flags & GPSISA_TIME_TRUSTED))
		next_step(doctor,
			  "or, to serve the RTC's time: gpsisactl set-time now; echo 1 >%s",
			  device_path(&doctor->device, "trust_rtc").s);
}

static void check_rollover(struct doctor *doctor)
{
	const struct gpsisa_time *time = &doctor->snapshot.time;

	if (!(time->flags & GPSISA_TIME_CARD_VALID))
		finding(doctor, UNKNOWN, "rollover", "the date could not be read");
	else if (time->week_rollovers)
		finding(doctor, PASS, "rollover",
			"the receiver is %u x 1024 weeks behind, which the driver corrects",
			time->week_rollovers);
	else
		finding(doctor, PASS, "rollover", "the date needs no correction");
}

static void check_errors(struct doctor *doctor)
{
	static const char * const counters[] = { "timeouts", "checksum_errors", "protocol_errors" };
	__u64 errors = 0;

	/* Busy firmware makes time-outs, and has a finding of its own. */
	for (size_t i = doctor->device.info.busy_ms ? 1 : 0; i < ARRAY_SIZE(counters); i++)
		errors += device_attribute(&doctor->device, counters[i]);
	finding(doctor, errors ? WARN : PASS, "bus", "%llu failed exchanges since loading", errors);
	if (errors)
		next_step(doctor,
			  "a few do no harm; if they grow, reseat the card or raise timeout_ms");
}

bool check_card(struct doctor *doctor)
{
	const struct gpsisa_info *info = &doctor->device.info;

	finding(doctor, PASS, "signature", "%s, from command 0x%02X; firmware %s",
		info->signature, info->signature_command, describe_firmware(info).s);
	if (ioctl(doctor->device.fd, GPSISA_GET_SNAPSHOT, &doctor->snapshot)) {
		finding(doctor, FAIL, "card", "%s", device_advice(&doctor->device, -errno));
		return false;
	}
	if (doctor->snapshot.time.reason == GPSISA_REASON_NO_ANSWER) {
		if (check_reference_command(doctor))
			return false;
		finding(doctor, FAIL, "card", "the card was found, but it no longer answers");
		next_step(doctor,
			  "switch the machine off and reseat it; the driver resumes when it answers");
		return false;
	}
	check_protocol(doctor);
	check_errors(doctor);
	check_irq(doctor);
	check_receiver(doctor);
	check_antenna(doctor);
	check_reference(doctor);
	check_rollover(doctor);
	return true;
}
