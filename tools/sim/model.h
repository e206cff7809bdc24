/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A model of one GPSISA or GPSPCI card, written from the protocol text alone.
 *
 * It is passive and has no lock. Each call takes the host's time in ns, which
 * must not go back, and first plays whatever has fallen due by then.
 * tools/sim/README.md describes the settings.
 */
#ifndef MODEL_H
#define MODEL_H

#include "model_env.h"

#define MODEL_NEVER		0x7fffffffffffffffLL
#define MODEL_SECOND		1000000000LL
#define MODEL_DAY		86400
#define MODEL_SATELLITES	12
#define MODEL_NIBBLES		32
#define MODEL_WHY_SIZE		224

/* Each list is in the order of its key's choices in model_keys.c. */
enum { MODEL_ISA, MODEL_PCI };
enum { MODEL_IRQ_OWN, MODEL_IRQ_NONE, MODEL_IRQ_SHARED, MODEL_IRQ_WRONG };
enum { MODEL_ADD60, MODEL_ADD00, MODEL_SKIP59, MODEL_SKIP00 };
enum { MODEL_GPS, MODEL_RTC, MODEL_NO_REFERENCE };
enum { MODEL_MINUTE_SHARED, MODEL_MINUTE_AFTER, MODEL_MINUTE_INSTEAD };
enum { MODEL_SIMULATED_REPLACE, MODEL_SIMULATED_AFTER, MODEL_SIMULATED_BEFORE };
enum { MODEL_OVERRUN_QUEUE, MODEL_OVERRUN_REPLACE };
enum { MODEL_BUSY_WAIT, MODEL_BUSY_LOST };
enum { MODEL_ACK_READ, MODEL_ACK_WRITE };
enum { MODEL_XOR, MODEL_SUM };
enum {
	MODEL_BLANK_IN_VIEW, MODEL_BLANK_TEMPERATURE, MODEL_BLANK_LATITUDE, MODEL_BLANK_LONGITUDE,
	MODEL_BLANK_ALTITUDE, MODEL_BLANK_SPEED, MODEL_BLANK_COURSE
};

enum model_fault {
	MODEL_NO_FAULT,
	MODEL_FLIP,
	MODEL_GARBLE,
	MODEL_DROP,
	MODEL_LATE,
	MODEL_REPEAT,
	MODEL_ERROR40,
	MODEL_ERROR41,
	MODEL_ERROR42,
	MODEL_ERROR43,
	MODEL_NOTICE_OVER_REPLY,
	MODEL_REPLY_OVER_NOTICE,
	MODEL_PULSE_OVER_REPLY,
	MODEL_REPLY_OVER_PULSE,
	MODEL_DIE,
};

/* Events that fall due together are played in this order. */
enum model_event {
	MODEL_AT_SECOND,		/* a true second begins */
	MODEL_AT_TICK,			/* a second of the card's reference begins */
	MODEL_AT_REPLY,
	MODEL_AT_FREE,			/* the firmware's busy span ends */
	MODEL_AT_MINUTE,
	MODEL_AT_SIMULATED,
	MODEL_AT_DOUBLE,
	MODEL_AT_STRAY,
	MODEL_AT_STORM,
	MODEL_AT_NEIGHBOUR,
	MODEL_EVENTS
};

/* One member a key, all of one type so that a table can reach them. */
struct model_settings {
	s64 bus, firmware, signature_cmd, foreign, equipment, absent, irq, dirty;

	s64 time, leap, leap_at, leap_form, leap_count_delay, phase_step_ns;

	s64 digit_delay_ms, digit_swing_ms, digit_swing_s, frozen;
	s64 rollovers, latch, shown_offset, stale_leap, wild, wild_reads;
	s64 reference, rtc_offset, rtc_phase_ns, upload_phase;
	s64 fix, quality, in_view, in_use, antenna, freewheel_ppb, pull_ppb, status, temperature;
	s64 latitude, longitude, lat_hemisphere, lon_hemisphere, altitude_dm, speed, course;
	s64 satellites[MODEL_SATELLITES];	/* PRN * 256 + SNR */

	s64 minute, simulated, notice_gap_us, reply_us, overrun, timeless_error;
	s64 echo, read_clears, irq_ack, busy_ms, busy_at_ms, busy_writes;
	s64 temperature_sign, altitude_sign, checksum, upload_leap, minute_second;
	s64 missing, blank;			/* a bit for each of the key's choices */

	s64 pulses, jitter_ns, jitter_tail_ns, skip_pulses, skip_every;
	s64 double_pulses, double_us, stray, stray_at_ms, strays_at_ms;
	s64 storm_hz, foreign_irq_hz;

	s64 seed, flip_ppm, garble_ppm, drop_ppm, late_ppm, late_us, repeat_ppm, error_ppm;
	s64 fault, fault_at, dead, stuck, reset;

	s64 access_ns, irq_latency_min_ns, irq_latency_max_ns, irq_outlier_ppm, irq_outlier_ns;
	s64 irq_tail_ppm, irq_tail_ns;
	s64 host_ppb, wander_ppb, wander_period_s, step_ppb, step_period_s;
};

struct model_counts {
	s64 pulses, reads, writes, downloads, uploads, faults, busy_at_pulse;
};

/* A byte from the host, and what is to go wrong with it. */
struct model_command {
	u8 byte;
	enum model_fault fault;
};

struct model {
	struct model_settings set;
	struct model_counts count;

	/* The caller's to set. */
	bool plugged;			/* keys that are for load time only are refused */
	s64 slept_ns;			/* part of the host's time that raw_ns leaves out */

	s64 now;
	s64 due[MODEL_EVENTS];
	s64 first_due;			/* no event is earlier */

	/* True time, which runs at one rate through each second. */
	s64 tai;
	s64 second_start;		/* host time */
	s64 second_length;		/* host ns */
	s64 seconds_run;
	s64 leap_before;		/* GPS - UTC before set.leap_at */

	/* The card's time. */
	s64 tick_tai;			/* the second that its latest tick began */
	s64 drift_ns;			/* how late the freewheeling ticks are */
	s64 delay_ns;			/* how late the firmware is for the next tick */
	s64 frozen_tai;			/* what the digits name while they are frozen */
	s64 upload_utc;
	s64 upload_raw_ns;

	/* The port and the interrupt line. */
	u8 port;
	u8 mask;
	bool reply_irq;
	bool line;
	bool neighbour;			/* another device wants service; the caller clears it */
	s64 edge_ns;

	/* The exchange. */
	struct model_command running;
	struct model_command waiting;
	bool has_waiting;
	u8 reply;
	u8 last_reply;
	u8 download;			/* the command of the open record, or 0 */
	u8 record[MODEL_NIBBLES];
	u8 record_length;
	s64 record_wild;
	bool past_first_nibble;
	bool part_read;
	bool straddled;			/* a pulse came while it was part-read */
	u8 upload[MODEL_NIBBLES];
	u8 upload_length;

	u64 fault_random;
	u64 latency_random;
	u64 jitter_random;
};

/* A healthy card, for which the true POSIX time at @now is @utc_ns. */
void model_init(struct model *m, s64 now, s64 utc_ns);
/* Applies all the key=value words, or none: then it returns -EINVAL and fills @why. */
int model_configure(struct model *m, s64 now, const char *words, char why[MODEL_WHY_SIZE]);
/* Prints key=value lines for the time of the latest call, and returns their length. */
size_t model_truth(const struct model *m, char *text, size_t size);
/* The same for only the lines that tell the time. */
size_t model_true_time(const struct model *m, char *text, size_t size);

u8 model_read(struct model *m, s64 now);
void model_write(struct model *m, s64 now, u8 byte);
void model_advance(struct model *m, s64 now);

/* The line cannot rise before this time, which is at most about a second away. */
s64 model_next_event(const struct model *m);
/* When the line first rose since the last call, or MODEL_NEVER. */
s64 model_take_edge(struct model *m);
/* Draws the host's delay for one interrupt. */
s64 model_irq_latency(struct model *m);

static inline bool model_irq_level(const struct model *m)
{
	return m->line;
}

/* The truth at the time of the latest call. */
s64 model_tai_ns(const struct model *m);
s64 model_utc(const struct model *m, s64 tai);

#endif
