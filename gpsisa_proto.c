// SPDX-License-Identifier: GPL-2.0
/*
 * The card's protocol: commands, nibbles, replies and checksums, under one mutex.
 *
 * A transaction is a run of exchanges that starts again from its first byte on
 * any doubt. It keeps starting again through a silence as long as busy firmware makes.
 */

#include <linux/errno.h>
#include <linux/jiffies.h>
#include <linux/kernel.h>
#include <linux/math64.h>
#include <linux/string.h>

#include "gpsisa_proto.h"

#define CMD_UPLOAD_NIBBLE	0x20
#define CMD_SET_MASK		0x60
#define CMD_GET_REFERENCE	0x80
#define CMD_GET_MASK		0x81
#define CMD_REPLY_IRQ_ON	0x82
#define CMD_REPLY_IRQ_OFF	0x83
#define CMD_GET_EQUIPMENT	0x84
#define CMD_DOWNLOAD		0x90
#define CMD_SIGNATURE		0x9d
#define CMD_FIRMWARE		0x9e
#define CMD_UPLOAD_BEGIN	0xa0
#define CMD_UPLOAD_COMMIT	0xa1
#define CMD_OFFSET		0xe0

#define REPLY_EQUIPMENT		0x70
#define REPLY_EVEN		0xc0
#define REPLY_ODD		0xd0

#define LOW_NIBBLE		0x0f

#define MAX_ATTEMPTS		8
#define MIN_SILENCES		3
#define MAX_READS_TO_AGREE	4

/* Firmware may be busy for half of each second. */
#define BUSY_MAX_MS		600
#define BUSY_MEMORY_JIFFIES	(60 * HZ)
/* Three tries this far apart cannot all fall into a busy half second. */
#define GREETING_TIMEOUT_NS	(350 * NSEC_PER_MSEC)

#define NOISY_NS		(30LL * NSEC_PER_SEC)
#define FIRST_READ_LIFE_NS	(15LL * NSEC_PER_SEC)
#define COMMIT_SLACK_NS		(50 * NSEC_PER_MSEC)

void gpsisa_proto_init(struct gpsisa_proto *proto, struct gpsisa_port *port,
		       unsigned int timeout_ms)
{
	proto->link.port = port;
	proto->link.timeout_ns = (s64)timeout_ms * NSEC_PER_MSEC;
	proto->signature_command = CMD_SIGNATURE;
	proto->busy_expires = jiffies;
	mutex_init(&proto->turn);
	mutex_init(&proto->lock);
}

int gpsisa_proto_lock(struct gpsisa_proto *proto, s64 deadline_ns)
{
	int ret = mutex_lock_killable(&proto->turn);

	if (ret)
		return ret;
	ret = mutex_lock_killable(&proto->lock);
	mutex_unlock(&proto->turn);
	if (ret)
		return ret;
	if (proto->closed) {
		mutex_unlock(&proto->lock);
		return -ENODEV;
	}
	proto->link.deadline_ns = deadline_ns;
	return 0;
}

void gpsisa_proto_unlock(struct gpsisa_proto *proto)
{
	mutex_unlock(&proto->lock);
}

void gpsisa_proto_close(struct gpsisa_proto *proto)
{
	mutex_lock(&proto->lock);
	proto->closed = true;
	mutex_unlock(&proto->lock);
}

bool gpsisa_proto_noisy(const struct gpsisa_proto *proto)
{
	return ktime_get_raw_ns() < proto->noisy_until_ns;
}

/* The longest that the card has lately left commands unanswered. Needs no lock. */
unsigned int gpsisa_proto_busy_ms(const struct gpsisa_proto *proto)
{
	unsigned long expires = READ_ONCE(proto->busy_expires);

	/* As a range, so that it stays expired when jiffies has gone half way round. */
	return time_in_range_open(jiffies, expires - BUSY_MEMORY_JIFFIES, expires) ?
	       READ_ONCE(proto->busy_ms) : 0;
}

/* For a command whose reply is the same byte. */
static int send_command(struct gpsisa_proto *proto, u8 command)
{
	return gpsisa_link_exchange(&proto->link, command, command, GPSISA_WHOLE);
}

/**
 * struct transaction - a run of exchanges that can start again
 * @run: one attempt; returns a byte or an error
 * @exchanges: how many an attempt takes
 * @command: its first byte
 * @expect: for a query, the class of its reply
 * @record: for a download, its layout
 * @fields: for a download, where its values go
 * @nibbles: those downloaded, or to upload
 * @commit_ns: for an upload, when it takes effect, or 0
 * @irq_seen: for a simulated interrupt, as in gpsisa_proto_simulate()
 * @met_busy: several commands in a row got no reply
 */
struct transaction {
	int (*run)(struct gpsisa_proto *proto, struct transaction *t);
	unsigned int exchanges;
	u8 command;
	u8 expect;
	enum gpsisa_record record;
	struct gpsisa_fields *fields;
	u8 nibbles[GPSISA_MAX_NIBBLES + 1];
	s64 commit_ns;
	bool *irq_seen;
	bool met_busy;
};

static void note_error(struct gpsisa_proto *proto, int err)
{
	if (err == -ETIMEDOUT)
		proto->counters.timeouts++;
	else if (err == -EILSEQ)
		proto->counters.checksum_errors++;
	else if (err == -EPROTO || err == -ERANGE)
		proto->counters.protocol_errors++;
	else
		proto->counters.card_errors++;
	proto->noisy_until_ns = ktime_get_raw_ns() + NOISY_NS;
}

/* A time-out on busy firmware is counted, but says nothing about noise on the line. */
static void note_failure(struct gpsisa_proto *proto, const struct transaction *t, int err)
{
	if (err == -ETIMEDOUT && t->met_busy)
		proto->counters.timeouts++;
	else
		note_error(proto, err);
}

static void note_busy(struct gpsisa_proto *proto, unsigned int busy_ms)
{
	/* A figure that is not matched to within a time-out expires. */
	if (busy_ms + div_s64(proto->link.timeout_ns, NSEC_PER_MSEC) < gpsisa_proto_busy_ms(proto))
		return;
	WRITE_ONCE(proto->busy_ms, busy_ms);
	WRITE_ONCE(proto->busy_expires, jiffies + BUSY_MEMORY_JIFFIES);
}

/* So many time-outs in a row are more than busy firmware explains. */
static unsigned int max_silences(const struct gpsisa_link *link)
{
	unsigned int timeout_ms = div_s64(link->timeout_ns, NSEC_PER_MSEC);

	return max_t(unsigned int, DIV_ROUND_UP(BUSY_MAX_MS, timeout_ms), MIN_SILENCES);
}

static int run_once(struct gpsisa_proto *proto, struct transaction *t)
{
	struct gpsisa_link *link = &proto->link;
	int ret = gpsisa_link_fits(link, t->exchanges) ? t->run(proto, t) : -EAGAIN;

	if (ret >= 0 && link->unconfirmed)
		return min(gpsisa_link_ping(link), 0) ?: ret;
	return ret;
}

/* One attempt, which goes on for as long as the card may be busy. */
static int attempt(struct gpsisa_proto *proto, struct transaction *t)
{
	struct gpsisa_link *link = &proto->link;
	unsigned int silences;
	int ret;

	do {
		silences = link->silences;
		t->met_busy |= silences > 1;
		ret = run_once(proto, t);
	} while (ret == -ETIMEDOUT && link->silences > max(silences, 1U) &&
		 link->silences < max_silences(link));

	/* The card answered again, or the second ran out first. */
	if (silences > 1 && (!link->silences || ret == -EAGAIN))
		note_busy(proto, div_s64(silences * link->timeout_ns, NSEC_PER_MSEC));
	return ret;
}

/* These are the card's own errors about itself: given twice, they are no noise. */
static bool is_refusal(int err)
{
	return err == -EBADRQC || err == -EBUSY || err == -ENODATA;
}

static int transact(struct gpsisa_proto *proto, struct transaction *t)
{
	struct gpsisa_link *link = &proto->link;
	int ret = 0, last = 0;

	lockdep_assert_held(&proto->lock);
	link->silences = 0;
	t->met_busy = false;

	for (link->retries = 0; link->retries < MAX_ATTEMPTS; link->retries++) {
		ret = attempt(proto, t);
		if (ret == last && is_refusal(ret))
			return ret;
		if (last)
			note_failure(proto, t, last);
		if (ret >= 0 || ret == -EAGAIN || ret == -EINTR || ret == -ETIME)
			return ret;
		/* A value out of range with a good checksum, twice, is what the card holds. */
		if (link->silences >= max_silences(link) || (ret == last && ret == -ERANGE))
			break;
		last = ret;
	}
	note_failure(proto, t, ret);
	return ret == -EILSEQ || ret == -ERANGE ? -EPROTO : ret;
}

static int run_clear(struct gpsisa_proto *proto, struct transaction *t)
{
	return gpsisa_link_clear(&proto->link);
}

int gpsisa_proto_clear(struct gpsisa_proto *proto)
{
	struct transaction t = { .run = run_clear, .exchanges = 1 };

	return min(transact(proto, &t), 0);
}

static int run_ping(struct gpsisa_proto *proto, struct transaction *t)
{
	return gpsisa_link_ping(&proto->link);
}

/*
 * The first exchanges with what may not be a card at all. What does not answer
 * the no-op is sent nothing else. The ping then shows whether the port echoes.
 */
int gpsisa_proto_greet(struct gpsisa_proto *proto)
{
	struct transaction ping = { .run = run_ping, .exchanges = 1 };
	struct gpsisa_link *link = &proto->link;
	s64 timeout_ns = link->timeout_ns;
	int ret;

	gpsisa_transcript_begin(link->log, "no-op");
	link->timeout_ns = max_t(s64, timeout_ns, GREETING_TIMEOUT_NS);
	ret = gpsisa_transcript_end(link->log, gpsisa_proto_clear(proto));
	link->timeout_ns = timeout_ns;
	if (ret)
		return ret;

	/* An echo or busy firmware would have made that exchange a poor measure. */
	link->nap_ns = 0;
	link->exchange_ns = 0;
	proto->busy_ms = 0;
	gpsisa_transcript_begin(link->log, "mask query");
	ret = gpsisa_transcript_end(link->log, min(transact(proto, &ping), 0));
	return ret == -EINTR ? ret : 0;
}

static int run_command(struct gpsisa_proto *proto, struct transaction *t)
{
	return send_command(proto, t->command);
}

static int order(struct gpsisa_proto *proto, u8 command)
{
	struct transaction t = { .run = run_command, .exchanges = 1, .command = command };

	return min(transact(proto, &t), 0);
}

int gpsisa_proto_set_mask(struct gpsisa_proto *proto, u8 mask)
{
	return order(proto, CMD_SET_MASK | mask);
}

int gpsisa_proto_set_reply_irq(struct gpsisa_proto *proto, bool on)
{
	int ret;

	proto->link.reply_irq = false;
	ret = order(proto, on ? CMD_REPLY_IRQ_ON : CMD_REPLY_IRQ_OFF);
	proto->link.reply_irq = on && !ret;
	return ret;
}

int gpsisa_proto_silence(struct gpsisa_proto *proto)
{
	int ret = gpsisa_proto_set_reply_irq(proto, false);

	/* A card that lacks the command has no such interrupt to turn off. */
	return ret && ret != -EBADRQC ? ret : gpsisa_proto_set_mask(proto, 0);
}

static int run_query(struct gpsisa_proto *proto, struct transaction *t)
{
	return gpsisa_link_exchange(&proto->link, t->command, t->expect, GPSISA_CLASS);
}

/* A lone nibble has no checksum. Unless it is the @usual one, it must come twice in a row. */
static int confirm(struct gpsisa_proto *proto, struct transaction *t, int usual)
{
	unsigned int reads;
	int ret;

	for (reads = 0; reads < MAX_READS_TO_AGREE; reads++) {
		ret = transact(proto, t);
		if (ret < 0)
			return ret;
		if ((ret & LOW_NIBBLE) == usual)
			return usual;
		usual = ret & LOW_NIBBLE;
	}
	note_error(proto, -EPROTO);
	return -EPROTO;
}

/* On entry *@value is the answer expected, or above 15 if there is none. */
static int query(struct gpsisa_proto *proto, u8 command, u8 expect, u32 *value)
{
	struct transaction t = {
		.run = run_query, .exchanges = 1, .command = command, .expect = expect,
	};
	int ret = confirm(proto, &t, *value);

	if (ret < 0)
		return ret;
	*value = ret;
	return 0;
}

/* On entry *@reference is the one last known. */
int gpsisa_proto_get_reference(struct gpsisa_proto *proto, u32 *reference)
{
	u32 answer = *reference;
	int ret = query(proto, CMD_GET_REFERENCE, REPLY_EVEN, &answer);

	if (ret == -ENODATA)
		answer = GPSISA_REFERENCE_NONE;
	else if (ret)
		return ret;
	else if (answer != GPSISA_REFERENCE_GPS && answer != GPSISA_REFERENCE_RTC)
		return -EPROTO;
	*reference = answer;
	proto->reference_ns = ktime_get_raw_ns();
	return 0;
}

/* On entry *@mask is the one last set. */
int gpsisa_proto_get_mask(struct gpsisa_proto *proto, u32 *mask)
{
	return query(proto, CMD_GET_MASK, CMD_SET_MASK, mask);
}

static int run_simulate(struct gpsisa_proto *proto, struct transaction *t)
{
	int ret = gpsisa_link_clear(&proto->link);

	return ret < 0 ? ret : gpsisa_link_simulate(&proto->link, t->command, t->irq_seen);
}

/**
 * gpsisa_proto_simulate() - have the card raise its simulated interrupt
 * @proto: the card
 * @mask: the interrupts to keep, since the command rewrites them
 * @irq_seen: NULL, or set to whether the interrupt handler saw the card's answer
 *
 * Return: 0 if the card answered with its notice or its new mask; either may
 * overwrite the other.
 */
int gpsisa_proto_simulate(struct gpsisa_proto *proto, u8 mask, bool *irq_seen)
{
	struct transaction t = {
		.run = run_simulate,
		.exchanges = 4,
		.command = CMD_SET_MASK | GPSISA_MASK_SIMULATED | mask,
		.irq_seen = irq_seen,
	};

	return transact(proto, &t);
}

static int fetch_nibble(struct gpsisa_proto *proto, unsigned int offset)
{
	u8 parity = offset & 1 ? REPLY_ODD : REPLY_EVEN;
	int ret = gpsisa_link_exchange(&proto->link, CMD_OFFSET + offset, parity, GPSISA_CLASS);

	return ret < 0 ? ret : ret & LOW_NIBBLE;
}

static int decode(struct gpsisa_proto *proto, struct transaction *t, unsigned int length)
{
	u8 checksum = gpsisa_record_checksum(t->nibbles, length);
	char text[GPSISA_SIGNATURE_LENGTH + 1];
	int ret;

	if (checksum != t->nibbles[length]) {
		gpsisa_transcript_cause(proto->link.log, "the checksum is 0x%x, not 0x%x",
					t->nibbles[length], checksum);
		return -EILSEQ;
	}
	ret = gpsisa_record_decode(t->record, t->nibbles, t->fields);
	if (ret && t->record == GPSISA_REC_SIGNATURE) {
		gpsisa_record_signature(t->fields, text);
		gpsisa_transcript_cause(proto->link.log, "it reads \"%*pEhp\"",
					GPSISA_SIGNATURE_LENGTH, text);
	}
	return ret ? -ERANGE : 0;
}

static int run_download(struct gpsisa_proto *proto, struct transaction *t)
{
	unsigned int i, length = gpsisa_record_length(t->record);
	int ret = send_command(proto, t->command);

	for (i = 0; i <= length && ret >= 0; i++) {
		ret = fetch_nibble(proto, i);
		t->nibbles[i] = ret;
	}
	if (ret < 0)
		return ret;

	proto->counters.record_reads++;
	return decode(proto, t, length);
}

static u8 download_command(const struct gpsisa_proto *proto, enum gpsisa_record record)
{
	if (record == GPSISA_REC_SIGNATURE)
		return proto->signature_command;
	if (record == GPSISA_REC_FIRMWARE)
		return proto->signature_command == CMD_SIGNATURE ? CMD_FIRMWARE : CMD_SIGNATURE;
	return CMD_DOWNLOAD + record;
}

/*
 * Four bits of checksum miss a pair of equal errors, so two reads must agree while
 * the line is noisy, or if a field is out of range. The first is kept between calls:
 * a slow card may have room for only one in a second. The time is exempt because it
 * moves; its caller compares it with the reading before.
 */
int gpsisa_proto_read(struct gpsisa_proto *proto, enum gpsisa_record record,
		      struct gpsisa_fields *fields)
{
	struct gpsisa_first_read *first = &proto->first_read[record];
	unsigned int reads, length = gpsisa_record_length(record);
	struct transaction t = {
		.run = run_download,
		.exchanges = gpsisa_proto_exchanges(record),
		.command = download_command(proto, record),
		.record = record,
		.fields = fields,
	};
	int ret;

	for (reads = 0; reads < MAX_READS_TO_AGREE; reads++) {
		ret = transact(proto, &t);
		if (ret)
			return ret;
		if (record == GPSISA_REC_TIME || !(gpsisa_proto_noisy(proto) || fields->unknown) ||
		    (ktime_get_raw_ns() < first->expires_ns &&
		     !memcmp(first->nibbles, t.nibbles, length))) {
			first->expires_ns = 0;
			return 0;
		}
		memcpy(first->nibbles, t.nibbles, length);
		first->expires_ns = ktime_get_raw_ns() + FIRST_READ_LIFE_NS;
	}
	note_error(proto, -EPROTO);
	return -EPROTO;
}

static int run_peek(struct gpsisa_proto *proto, struct transaction *t)
{
	int ret = send_command(proto, CMD_DOWNLOAD + GPSISA_REC_TIME);

	return ret < 0 ? ret : fetch_nibble(proto, 0);
}

/* Read only the last digit of the seconds. On entry *@digit is the one expected. */
int gpsisa_proto_peek_second(struct gpsisa_proto *proto, u8 *digit)
{
	struct transaction t = { .run = run_peek, .exchanges = 2 };
	int ret = confirm(proto, &t, *digit);

	if (ret < 0)
		return ret;
	*digit = ret;
	return 0;
}

/* A record that the card need not have: its failure says nothing about the line. */
static int read_optional(struct gpsisa_proto *proto, enum gpsisa_record record,
			 struct gpsisa_fields *fields)
{
	struct gpsisa_proto_counters counters = proto->counters;
	s64 noisy_until_ns = proto->noisy_until_ns;
	int ret = gpsisa_proto_read(proto, record, fields);

	if (ret) {
		proto->counters = counters;
		proto->noisy_until_ns = noisy_until_ns;
	}
	return ret;
}

static int read_signature(struct gpsisa_proto *proto, u8 command, const char *step,
			  struct gpsisa_fields *fields)
{
	proto->signature_command = command;
	gpsisa_transcript_begin(proto->link.log, step);
	return gpsisa_transcript_end(proto->link.log,
				     read_optional(proto, GPSISA_REC_SIGNATURE, fields));
}

/* Fills in the card's identity. Only the signature is required; the flags tell what is missing. */
int gpsisa_proto_identify(struct gpsisa_proto *proto, struct gpsisa_info *info)
{
	struct gpsisa_fields fields;
	u32 equipment = U8_MAX;
	int ret;

	/* The maker's table and its example disagree on which command gives the signature. */
	ret = read_signature(proto, CMD_SIGNATURE, "signature by 0x9d", &fields);
	if (ret && ret != -EINTR)
		ret = read_signature(proto, CMD_FIRMWARE, "signature by 0x9e", &fields);
	if (ret)
		return ret;
	gpsisa_record_signature(&fields, info->signature);
	info->signature_command = proto->signature_command;

	ret = read_optional(proto, GPSISA_REC_FIRMWARE, &fields);
	if (ret == -EINTR)
		return ret;
	if (ret) {
		info->flags |= GPSISA_INFO_NO_FIRMWARE;
	} else {
		info->firmware_major = fields.value[0];
		info->firmware_minor = fields.value[1];
	}

	ret = query(proto, CMD_GET_EQUIPMENT, REPLY_EQUIPMENT, &equipment);
	if (ret)
		info->flags |= GPSISA_INFO_NO_EQUIPMENT;
	else
		info->equipment = equipment;
	return ret == -EINTR ? ret : 0;
}

/* The card counts the nibbles, so none may be sent twice. */
static int run_upload(struct gpsisa_proto *proto, struct transaction *t)
{
	int ret = send_command(proto, CMD_UPLOAD_BEGIN);
	unsigned int i;

	for (i = 0; i <= GPSISA_UPLOAD_NIBBLES && ret >= 0; i++)
		ret = gpsisa_link_exchange(&proto->link, CMD_UPLOAD_NIBBLE | t->nibbles[i], i,
					   GPSISA_WHOLE);
	if (ret < 0)
		return ret;

	if (t->commit_ns) {
		ret = gpsisa_sleep_until(t->commit_ns);
		if (ret)
			return ret;
		if (ktime_get_raw_ns() > t->commit_ns + COMMIT_SLACK_NS)
			return -ETIME;
	}
	return send_command(proto, CMD_UPLOAD_COMMIT);
}

/* Set the RTC to @digits at the raw instant @commit_ns, or at once if that is 0. */
int gpsisa_proto_upload(struct gpsisa_proto *proto, const u8 *digits, s64 commit_ns)
{
	struct transaction t = { .run = run_upload, .exchanges = 1, .commit_ns = commit_ns };

	memcpy(t.nibbles, digits, GPSISA_UPLOAD_NIBBLES);
	t.nibbles[GPSISA_UPLOAD_NIBBLES] = gpsisa_record_checksum(digits, GPSISA_UPLOAD_NIBBLES);
	return min(transact(proto, &t), 0);
}
