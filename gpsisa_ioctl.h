/* SPDX-License-Identifier: GPL-2.0 WITH Linux-syscall-note */
/*
 * The user interface of /dev/gpsisaN.
 *
 * Every structure has one layout on 32 and 64 bits. The driver zeroes reserved
 * fields, and refuses input in which they are not zero. Later versions may add
 * flags, states, reasons and event types: ignore those that you do not know.
 *
 * Errors common to the calls that need the card:
 *   EBADRQC	the card answered 0x40, command not recognised
 *   EBADMSG	the card answered 0x41, wrong upload checksum
 *   EBUSY	the card answered 0x42, GPS is the reference
 *   ENODATA	the card answered 0x43, it has no time reference
 *   ETIMEDOUT	the card did not answer
 *   EPROTO	its answers were garbled, or out of range
 *   ENODEV	the card has been unbound
 */
#ifndef GPSISA_IOCTL_H
#define GPSISA_IOCTL_H

#include <linux/ioctl.h>
#include <linux/types.h>

#define GPSISA_ABI_VERSION		1

/* How far the card's time can be trusted. */
#define GPSISA_STATE_ACQUIRING		0
#define GPSISA_STATE_LOCKED		1
#define GPSISA_STATE_HOLDOVER		2
#define GPSISA_STATE_RTC		3
#define GPSISA_STATE_NO_REFERENCE	4
#define GPSISA_STATE_FAULT		5

/* Why the state is not GPSISA_STATE_LOCKED. */
#define GPSISA_REASON_NONE		0
#define GPSISA_REASON_SETTLING		1	/* counting three good seconds */
#define GPSISA_REASON_NO_FIX		2
#define GPSISA_REASON_NO_PULSES		3	/* or irregular ones */
#define GPSISA_REASON_LEAP_COUNT	4	/* below min_leap */
#define GPSISA_REASON_LEAP_WINDOW	5	/* too near a possible leap second */
#define GPSISA_REASON_TIME_JUMP		6	/* the digits or the pulses moved */
#define GPSISA_REASON_UNREADABLE	7	/* a record that trust needs keeps failing */
#define GPSISA_REASON_RTC		8
#define GPSISA_REASON_NO_REFERENCE	9
#define GPSISA_REASON_NO_ANSWER		10
#define GPSISA_REASON_SELF_TEST		11
#define GPSISA_REASON_DIGITS		12	/* not seen to step once between each two pulses */
#define GPSISA_REASON_HOST_CLOCK	13	/* it runs too fast or slow to time the pulses */
#define GPSISA_REASON_SOURCES		14	/* GPSISA_DOUBT_SOURCES */
#define GPSISA_REASON_LEAP_TABLE	15	/* GPSISA_DOUBT_LEAP_TABLE */
#define GPSISA_REASON_NO_WITNESS	16	/* GPSISA_DOUBT_UNCHECKED */

#define GPSISA_REFERENCE_NONE		0
#define GPSISA_REFERENCE_GPS		1
#define GPSISA_REFERENCE_RTC		2

#define GPSISA_EQUIPMENT_GPS		0x01
#define GPSISA_EQUIPMENT_RTC		0x02

/* How pulses are being timed. */
#define GPSISA_CAPTURE_IRQ		0
#define GPSISA_CAPTURE_POLL		1

/* Why they are timed so. */
#define GPSISA_CHOICE_UNKNOWN		0	/* the driver is too old to say */
#define GPSISA_CHOICE_PARAMETER		1	/* capture= says so */
#define GPSISA_CHOICE_BEST		2	/* it is the most exact method */
#define GPSISA_CHOICE_NO_IRQ		3
#define GPSISA_CHOICE_REALTIME		4	/* a PREEMPT_RT kernel keeps interrupts on */
#define GPSISA_CHOICE_COARSE_CLOCK	5	/* the clocksource cannot time a spin */
#define GPSISA_CHOICE_COARSE_TIMERS	6	/* timers fire only on the tick */

#define GPSISA_IRQ_NONE			0	/* none was given */
#define GPSISA_IRQ_WORKING		1
#define GPSISA_IRQ_FAILED		2	/* silent in its test, or storming */
#define GPSISA_IRQ_BUSY			3	/* it could not be claimed */

/* What the card would not tell, and how else it differs from the usual. */
#define GPSISA_INFO_NO_FIRMWARE		0x01	/* the version is unknown, and reads 0.0 */
#define GPSISA_INFO_NO_EQUIPMENT	0x02	/* the equipment is unknown, and reads 0 */
#define GPSISA_INFO_NO_SIMULATE		0x04	/* it refuses the command that tests its IRQ */
#define GPSISA_INFO_ECHO		0x08	/* its port shows a command until the reply */

struct gpsisa_info {
	__u32 abi_version;
	__u32 equipment;		/* GPSISA_EQUIPMENT_* */
	char signature[8];		/* "GPSISA" or "GPSPCI" */
	__u8 firmware_major;
	__u8 firmware_minor;
	__u8 signature_command;		/* 0x9d or 0x9e, whichever gave it */
	__u8 capture;			/* GPSISA_CAPTURE_* */
	__u32 port;			/* 0 if the card has no I/O address */
	__u32 irq;
	__u32 irq_status;		/* GPSISA_IRQ_* */
	__u32 reply_ns;			/* how long an exchange takes */
	__u32 jitter_ns;		/* mean change in a pulse stamp's error */
	__u16 flags;			/* GPSISA_INFO_* */
	__u16 busy_ms;			/* longest recent pause in its replies, or 0 */
	union {
		__u32 card_jitter_ns;	/* mean deviation of its pulse, as far as reads prove it */
		__u32 reserved[1];	/* its former name */
	};
	__u8 capture_choice;		/* GPSISA_CHOICE_* */
	__u8 edges_tried;		/* the latest pulses that were polled for, up to 64 */
	__u8 edges_caught;		/* those of them that fell between two reads in a spin */
	__u8 padding;
	__u32 stamp_error_ns;		/* bound on the error that the stamps in use share */
	__u32 timer_latency_ns;		/* how late the poll's timer fires, on average */
	__u32 resolution_ns;		/* of the kernel's clocksource */
};

/* utc_sec and nsec hold a time, which may be no more than the card's word. */
#define GPSISA_TIME_VALID		0x01
/* tai_sec is right to within error_ns; so is utc_sec, unless UTC_UNSURE. */
#define GPSISA_TIME_TRUSTED		0x02
/* A leap second may have passed unseen, or the leap count is in dispute: utc_sec may be off. */
#define GPSISA_TIME_UTC_UNSURE		0x04
/* This is 23:59:60, and utc_sec repeats 23:59:59. */
#define GPSISA_TIME_LEAP_SECOND		0x08
/* card_sec, leap_seconds, week_rollovers and age_ms are set. */
#define GPSISA_TIME_CARD_VALID		0x10
/* From the card's RTC. TRUSTED is then the operator's word, and error_ns omits how it was set. */
#define GPSISA_TIME_FROM_RTC		0x20
/* The time is in doubt, but regular enough to be compared with another. */
#define GPSISA_TIME_STEADY		0x40

/* The doubts share those flags. While there is one, GPSISA_UTC_IS_GOOD() is false. */
#define GPSISA_DOUBT_JUMP		0x0100	/* the card has left its old time */
#define GPSISA_DOUBT_OLD_TIME_LOST	0x0200	/* with JUMP: no return or wait ends it */
#define GPSISA_DOUBT_REFUTED		0x0400	/* with JUMP: jump_wait does not accept it */
#define GPSISA_DOUBT_SOURCES		0x0800	/* other time sources exclude the card */
#define GPSISA_DOUBT_LEAP_TABLE		0x1000	/* the leap table excludes its leap count */
#define GPSISA_DOUBT_UNCHECKED		0x2000	/* the witness has yet to check it */
#define GPSISA_DOUBTS			0x3f00

/* Use utc_sec to set a clock only where this is true of the flags. */
#define GPSISA_UTC_IS_GOOD(flags) \
	(((flags) & (GPSISA_TIME_TRUSTED | GPSISA_TIME_UTC_UNSURE)) == GPSISA_TIME_TRUSTED)

/* One instant, by the card's clock and by the system's. */
struct gpsisa_time {
	__u32 flags;			/* GPSISA_TIME_* */
	__u16 state;			/* GPSISA_STATE_* */
	__u16 reason;			/* GPSISA_REASON_* */
	__s64 utc_sec;			/* POSIX time */
	__s64 tai_sec;
	__u32 nsec;			/* of both */
	__u16 leap_seconds;		/* GPS - UTC */
	__u16 week_rollovers;		/* times that 1024 weeks were added */
	__u64 error_ns;			/* estimate; grows in holdover */
	__s64 system_ns;		/* CLOCK_REALTIME, always set */
	__s64 raw_ns;			/* CLOCK_MONOTONIC_RAW, always set */
	__s64 card_sec;			/* the digits last read, as POSIX time */
	__u32 age_ms;			/* of card_sec */
	/* Both are 0 without GPSISA_DOUBT_JUMP, and if the size of the jump is not known. */
	__s32 jump_leap;		/* the card's leap count less its old one */
	__s64 jump_ns;			/* the card's TAI less its old time */
};

/* In the flags of each record below: it was read, age_ms ago, and all its fields are good. */
#define GPSISA_VALID			0x01
/*
 * In place of GPSISA_VALID: it was read, but some field has a value that the
 * protocol does not define, and reads 0. GPSISA_HAS_* mark the good fields. The
 * call for that one record fills it in, and fails with EPROTO.
 */
#define GPSISA_PARTIAL			0x08

#define GPSISA_HAS_FIX			0x0010	/* type, quality and in_use */
#define GPSISA_HAS_IN_VIEW		0x0020
#define GPSISA_HAS_STATUS		0x0040
#define GPSISA_HAS_TEMPERATURE		0x0080
#define GPSISA_HAS_ALTITUDE		0x0100
#define GPSISA_HAS_SPEED		0x0200
#define GPSISA_HAS_COURSE		0x0400

/* Whether one field is good, such as GPSISA_HAS(motion.flags, GPSISA_HAS_SPEED). */
#define GPSISA_HAS(flags, field)	(((flags) & (GPSISA_VALID | (field))) != 0)

#define GPSISA_FIX_NONE			0
#define GPSISA_FIX_2D			1
#define GPSISA_FIX_3D			2

#define GPSISA_QUALITY_NONE		0
#define GPSISA_QUALITY_GPS		1
#define GPSISA_QUALITY_DIFFERENTIAL	2
#define GPSISA_QUALITY_ESTIMATED	6

struct gpsisa_fix {
	__u32 flags;
	__u32 age_ms;
	__u8 type;			/* GPSISA_FIX_* */
	__u8 quality;			/* GPSISA_QUALITY_* */
	__u8 in_view;
	__u8 in_use;
	__u32 reserved[3];
};

#define GPSISA_RECEIVER_ROM_OK		0x01
#define GPSISA_RECEIVER_OK		0x02
#define GPSISA_RECEIVER_DATA_KEPT	0x04
#define GPSISA_RECEIVER_RTC_KEPT	0x08
#define GPSISA_RECEIVER_OSCILLATOR_OK	0x10
#define GPSISA_RECEIVER_NOT_COLLECTING	0x20	/* clear while it gathers the almanac */
#define GPSISA_RECEIVER_CONFIG_KEPT	0x40

struct gpsisa_receiver {
	__u32 flags;
	__u32 age_ms;
	__u32 status;			/* GPSISA_RECEIVER_* */
	__s32 temperature_c;
	__u32 reserved[2];
};

/* Clear where the card gives no hemisphere or no possible angle; the value is then 0. */
#define GPSISA_POSITION_LATITUDE	0x02
#define GPSISA_POSITION_LONGITUDE	0x04

/* The card counts in ten-thousandths of a minute of arc. */
#define GPSISA_UNITS_PER_DEGREE		600000

/* Without a fix the card may show an old position: check the fix too. */
struct gpsisa_position {
	__u32 flags;
	__u32 age_ms;
	__s32 latitude;			/* north is positive */
	__s32 longitude;		/* east is positive */
	__u32 reserved[2];
};

struct gpsisa_motion {
	__u32 flags;
	__u32 age_ms;
	__s32 altitude_dm;		/* tenths of a metre above sea level */
	__u16 speed_kmh;
	__u16 course_deg;		/* from true north */
	__u32 reserved[2];
};

#define GPSISA_MAX_SATELLITES		12

struct gpsisa_satellite {
	__u8 prn;
	__u8 snr_db;
};

struct gpsisa_satellites {
	__u32 flags;
	__u32 age_ms;
	__u32 count;			/* empty slots are left out */
	struct gpsisa_satellite satellite[GPSISA_MAX_SATELLITES];
	__u32 reserved[3];
};

/* Everything at once. A part that could not be read has no valid flag. */
struct gpsisa_snapshot {
	__u32 flags;			/* GPSISA_VALID: reference is set */
	__u32 reference;		/* GPSISA_REFERENCE_* */
	struct gpsisa_time time;
	struct gpsisa_fix fix;
	struct gpsisa_receiver receiver;
	struct gpsisa_position position;
	struct gpsisa_motion motion;
	struct gpsisa_satellites satellites;
	__u32 reserved[6];
};

/*
 * The card's RTC takes utc_sec, which must lie in 2000-2099, when
 * CLOCK_MONOTONIC reaches commit_ns; 0 means as soon as possible. commit_ns may
 * be up to 2 s ahead. If it cannot be met the call fails with ETIME. A call that
 * fails because the card's last reply was lost may have set the RTC all the same.
 */
struct gpsisa_set_time {
	__s64 utc_sec;
	__s64 commit_ns;
	__u32 flags;			/* none yet */
	__u32 reserved[3];
};

/* The card's digits changed between these two times after its pulse. */
struct gpsisa_digit_delay {
	__u32 min_us;
	__u32 max_us;
	__u32 reserved[2];
};

#define GPSISA_OUTAGE_ONGOING		0x01
#define GPSISA_OUTAGE_HOST_DRIFT	0x02	/* host_drift_ns is set */
#define GPSISA_OUTAGE_CARD_DRIFT	0x04	/* card_drift_ns and card_span_ns are */

/*
 * The latest outage: from the loss of a lock, for any reason but a jump, to the next lock.
 * That lock shows the drifts, unless the card came back with a jump. Ahead is positive.
 */
struct gpsisa_outage {
	__u32 count;			/* since the card was bound; with 0, all is 0 */
	__u16 flags;			/* GPSISA_OUTAGE_* */
	__u16 reason;			/* GPSISA_REASON_*, at its start */
	__s64 age_ns;			/* since its start */
	__s64 length_ns;		/* so far */
	__s64 host_drift_ns;		/* of a clock that ran on the host's oscillator */
	__s64 card_drift_ns;		/* of the card's last pulse without a fix */
	__s64 card_span_ns;		/* how long the card had freewheeled by then */
	__s64 drift_error_ns;		/* how far off either drift is likely to be */
	__u32 reserved[2];
};

/* How a jump ended. */
#define GPSISA_JUMP_ONGOING		0
#define GPSISA_JUMP_RETURNED		1	/* the card went back to the driver's time */
#define GPSISA_JUMP_WAITED		2	/* it lasted for jump_wait */
#define GPSISA_JUMP_ACCEPTED		3	/* by GPSISA_ACCEPT_JUMP */
#define GPSISA_JUMP_FORGOTTEN		4	/* a suspend lost its size; the doubt stays */
#define GPSISA_JUMP_CONFIRMED		5	/* by GPSISA_END_DOUBT */

/* The latest jump of the card's time or leap count. */
struct gpsisa_past_jump {
	__u32 count;			/* since the card was bound; with 0, all is 0 */
	__u32 outcome;			/* GPSISA_JUMP_* */
	__s64 age_ns;			/* since its start */
	__s64 length_ns;		/* so far */
	__s64 jump_ns;			/* as last seen in struct gpsisa_time */
	__s32 jump_leap;
	__u32 reserved[3];
};

/* Spans include time asleep. The call does not touch the card. */
struct gpsisa_history {
	__s64 state_ns;			/* for how long the state has held */
	__s64 holdover_left_ns;		/* of holdover_limit; 0 outside holdover */
	/* Of jump_wait; 0 without a jump, and -1 if only GPSISA_ACCEPT_JUMP will accept it. */
	__s64 jump_wait_left_ns;
	struct gpsisa_outage outage;
	struct gpsisa_past_jump jump;
	__u32 reserved[6];
};

/* For GPSISA_RAISE_DOUBT and GPSISA_END_DOUBT. */
struct gpsisa_doubt {
	__u32 flags;			/* GPSISA_DOUBT_* */
	__s32 jump_leap;		/* these two as in struct gpsisa_time */
	__s64 jump_ns;
	__u32 reserved[4];
};

/* What a table of leap seconds says. With all 0, any month may end with a leap second. */
struct gpsisa_next_leap {
	__s64 utc_sec;			/* none comes before this midnight */
	__u32 leap_seconds;		/* GPS - UTC until then */
	__u32 reserved[3];
};

/* Event types, and the bits of a file's subscription. */
#define GPSISA_EVENT_SECOND		0x01	/* the default */
#define GPSISA_EVENT_MINUTE		0x02	/* at second 30 */
#define GPSISA_EVENT_SIMULATED		0x04
#define GPSISA_EVENT_REPORT		0x08	/* a struct gpsisa_report */
#define GPSISA_EVENT_STATE		0x10

/* The pulse was real but its stamp is poor: do not steer a clock by it. */
#define GPSISA_STAMP_LATE		0x01
/* The stamp lies between two reads of the port, not in an interrupt. */
#define GPSISA_STAMP_POLLED		0x02

/*
 * read() returns as many whole records as fit, and EINVAL if the next does not.
 * For a pulse, time.utc_sec is the second that it began, time.nsec is 0, and
 * time.system_ns is its stamp.
 */
struct gpsisa_event {
	__u32 size;			/* of the whole record */
	__u32 type;			/* GPSISA_EVENT_* */
	__u64 sequence;			/* counts the card's events of this type */
	__u32 lost;			/* events missed since the last record read */
	__u32 flags;			/* GPSISA_STAMP_* */
	struct gpsisa_time time;
	__u32 reserved[2];
};

struct gpsisa_report {
	struct gpsisa_event event;
	struct gpsisa_snapshot snapshot;
};

/* The card's own interrupt mask, which the driver manages. */
#define GPSISA_MASK_SECOND		0x01
#define GPSISA_MASK_MINUTE		0x02
#define GPSISA_MASK_SIMULATED		0x08

#define GPSISA_IOC_MAGIC		0xb9

#define GPSISA_GET_INFO		_IOR(GPSISA_IOC_MAGIC, 0x40, struct gpsisa_info)
#define GPSISA_GET_REFERENCE	_IOR(GPSISA_IOC_MAGIC, 0x41, __u32)
#define GPSISA_GET_TIME		_IOR(GPSISA_IOC_MAGIC, 0x42, struct gpsisa_time)
#define GPSISA_GET_FIX		_IOR(GPSISA_IOC_MAGIC, 0x43, struct gpsisa_fix)
#define GPSISA_GET_RECEIVER	_IOR(GPSISA_IOC_MAGIC, 0x44, struct gpsisa_receiver)
#define GPSISA_GET_POSITION	_IOR(GPSISA_IOC_MAGIC, 0x45, struct gpsisa_position)
#define GPSISA_GET_MOTION	_IOR(GPSISA_IOC_MAGIC, 0x46, struct gpsisa_motion)
#define GPSISA_GET_SATELLITES	_IOR(GPSISA_IOC_MAGIC, 0x47, struct gpsisa_satellites)
#define GPSISA_GET_SNAPSHOT	_IOR(GPSISA_IOC_MAGIC, 0x48, struct gpsisa_snapshot)
#define GPSISA_GET_IRQ_MASK	_IOR(GPSISA_IOC_MAGIC, 0x49, __u32)
/* This file's subscription. Setting it discards the records not yet read. */
#define GPSISA_GET_EVENTS	_IOR(GPSISA_IOC_MAGIC, 0x4a, __u32)
#define GPSISA_SET_EVENTS	_IOW(GPSISA_IOC_MAGIC, 0x4b, __u32)
/* Has the card raise its simulated interrupt. Needs a file open for writing. */
#define GPSISA_SIMULATE_IRQ	_IO(GPSISA_IOC_MAGIC, 0x4c)
/* Needs CAP_SYS_TIME (or EPERM) and a file open for writing (or EBADF). */
#define GPSISA_SET_TIME		_IOW(GPSISA_IOC_MAGIC, 0x4d, struct gpsisa_set_time)
/*
 * Watches the digits for a second. Needs a file open for writing. Fails with ENOMSG
 * without pulses, and with ENODATA if the digits are not seen to step.
 */
#define GPSISA_MEASURE_DIGITS	_IOR(GPSISA_IOC_MAGIC, 0x4e, struct gpsisa_digit_delay)
/*
 * Ends GPSISA_DOUBT_JUMP and GPSISA_DOUBT_SOURCES. Needs what GPSISA_SET_TIME needs. Fails with
 * ENOMSG if there is neither, EAGAIN unless the card has a fix and a steady time, and ERANGE if
 * its leap count is below min_leap.
 */
#define GPSISA_ACCEPT_JUMP	_IO(GPSISA_IOC_MAGIC, 0x4f)
#define GPSISA_GET_HISTORY	_IOR(GPSISA_IOC_MAGIC, 0x50, struct gpsisa_history)

/* The rest are for gpsisactl witness, and need what GPSISA_SET_TIME needs. */

/* With GPSISA_DOUBT_JUMP, the size that is given replaces the driver's. */
#define GPSISA_RAISE_DOUBT	_IOW(GPSISA_IOC_MAGIC, 0x51, struct gpsisa_doubt)
/* With GPSISA_DOUBT_JUMP it can fail as GPSISA_ACCEPT_JUMP does; with EAGAIN for another size. */
#define GPSISA_END_DOUBT	_IOW(GPSISA_IOC_MAGIC, 0x52, struct gpsisa_doubt)
/* While the card has that leap count, UTC stays sure at the end of a month. */
#define GPSISA_SET_NEXT_LEAP	_IOW(GPSISA_IOC_MAGIC, 0x53, struct gpsisa_next_leap)

#endif
