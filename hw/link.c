// SPDX-License-Identifier: GPL-2.0
/*
 * One exchange with the card: a byte written, and a byte awaited.
 *
 * Some commands are answered with themselves. Where the port echoes the host's
 * byte, such a reply cannot be seen, and a command that the card never took looks
 * the same. So it is sent right after a reply, given twice the usual time, and
 * counts only if the reply to the next command is prompt too.
 */

#include <linux/errno.h>
#include <linux/jiffies.h>
#include <linux/kernel.h>
#include <linux/math64.h>

#include "hw/link.h"
#include "gpsisa_ioctl.h"

/* A wait shorter than this costs less than a sleep. */
#define SPIN_NS		(10 * NSEC_PER_USEC)
/* A coarse clock stands still for a tick, so reads are counted as well as timed. */
#define MAX_SPINS	64
#define ECHO_MARGIN_NS	(100 * NSEC_PER_USEC)

/**
 * struct exchange - a command and its reply
 * @command: the byte to write
 * @expect: the reply, in the bits of @known
 * @known: GPSISA_WHOLE or GPSISA_CLASS
 * @before: the byte that the port held
 * @drain: ignore other bytes, which earlier commands may still bring
 */
struct exchange {
	u8 command;
	u8 expect;
	u8 known;
	u8 before;
	bool drain;
};

static const int card_errors[] = { -EBADRQC, -EBADMSG, -EBUSY, -ENODATA };

static int card_error(u8 byte)
{
	u8 code = byte - GPSISA_BYTE_ERROR;

	return code < ARRAY_SIZE(card_errors) ? card_errors[code] : 0;
}

static s64 exchange_time(const struct gpsisa_link *link)
{
	u32 mean = READ_ONCE(link->exchange_ns);

	return mean + mean / 8;
}

/* How long to allow for a transaction of so many exchanges. */
s64 gpsisa_link_duration(const struct gpsisa_link *link, unsigned int exchanges)
{
	if (exchanges && READ_ONCE(link->echoes))
		return exchange_time(link) * (exchanges + 2) + ECHO_MARGIN_NS;
	return exchange_time(link) * exchanges;
}

/* How much of that passes before the transaction's first command reaches the card. */
s64 gpsisa_link_lead_in(const struct gpsisa_link *link)
{
	return READ_ONCE(link->echoes) ? exchange_time(link) : 0;
}

bool gpsisa_link_fits(const struct gpsisa_link *link, unsigned int exchanges)
{
	return ktime_get_raw_ns() + gpsisa_link_duration(link, exchanges) < link->deadline_ns;
}

/* The time within which a card that is not busy has replied. */
static s64 prompt_time(const struct gpsisa_link *link)
{
	return min((2LL * link->exchange_ns + ECHO_MARGIN_NS) << link->retries, link->timeout_ns);
}

/* The instant @ns from now, or the deadline if that is sooner. */
static s64 after(const struct gpsisa_link *link, s64 ns)
{
	return min_t(s64, ktime_get_raw_ns() + ns, link->deadline_ns);
}

static u8 read_port(struct gpsisa_link *link)
{
	u8 byte = gpsisa_port_read(link->port);

	gpsisa_transcript_byte(link->log, byte, false);
	return byte;
}

static void begin(struct gpsisa_link *link, u8 command)
{
	gpsisa_transcript_byte(link->log, command, true);
	gpsisa_port_begin(link->port, command);
}

/* Returns @ret, the reply or an error. */
static int end(struct gpsisa_link *link, int ret)
{
	gpsisa_port_end(link->port);
	link->unconfirmed = false;
	link->resync = ret < 0;
	link->silences = ret == -ETIMEDOUT || ret == -EAGAIN ? link->silences + 1 : 0;
	return ret;
}

static int wrong_reply(struct gpsisa_link *link, u8 command, u8 byte)
{
	gpsisa_transcript_cause(link->log, "0x%02x was answered with 0x%02x", command, byte);
	return card_error(byte) ?: -EPROTO;
}

/* Returns whether the interrupt handler found a new byte before @until_ns. */
static int await_interrupt(struct gpsisa_link *link, s64 until_ns)
{
	s64 left_ns = max_t(s64, until_ns - ktime_get_raw_ns(), 0);
	long left = wait_for_completion_killable_timeout(&link->port->changed,
							 nsecs_to_jiffies(left_ns) + 2);

	return left < 0 ? -EINTR : left > 0;
}

/* The most reads that fit into the time-out, since all but the spins are SPIN_NS apart. */
static unsigned int max_polls(const struct gpsisa_link *link)
{
	return MAX_SPINS + div_s64(link->timeout_ns, SPIN_NS);
}

/* Wait before the next read, after @polls of them, for a command sent at @start_ns. */
static int pause_for_reply(struct gpsisa_link *link, s64 start_ns, s64 until_ns, unsigned int polls)
{
	s64 now_ns = ktime_get_raw_ns();
	s64 waited_ns = now_ns - start_ns;
	int ret;

	if (link->reply_irq) {
		ret = await_interrupt(link, until_ns);
		/* The card may have been reset. Poll until it has been asked again. */
		if (!ret)
			link->reply_irq = false;
		return min(ret, 0);
	}
	if (!polls && link->nap_ns > SPIN_NS)
		return gpsisa_sleep_until(min(start_ns + link->nap_ns, until_ns));
	if (!polls || (waited_ns < SPIN_NS && polls < MAX_SPINS))
		return 0;
	return gpsisa_sleep_until(min(now_ns + max_t(s64, waited_ns >> 4, SPIN_NS), until_ns));
}

/* Keep the first read just behind the card: sooner after a hit, later after a miss. */
static void learn_pace(struct gpsisa_link *link, s64 start_ns, bool first)
{
	u32 took = min_t(s64, ktime_get_raw_ns() - start_ns, link->timeout_ns);
	u32 mean = link->exchange_ns;
	/* One slow reply is the end of a busy span. Two are the card's pace. */
	u32 sample = min(took, max(link->last_ns, 4 * mean));

	if (first)
		link->nap_ns -= link->nap_ns / 16;
	else
		link->nap_ns = min_t(u32, took, 2 * link->nap_ns + SPIN_NS);
	link->last_ns = took;
	WRITE_ONCE(link->exchange_ns, mean ? mean - mean / 8 + sample / 8 : took);
}

static bool is_reply(const struct exchange *x, u8 byte)
{
	/* A refusal of the ping shows as well as a mask does that the card is listening. */
	return (byte & x->known) == x->expect ||
	       (x->drain && x->command == GPSISA_CMD_GET_MASK && byte == GPSISA_BYTE_ERROR);
}

static int await_reply(struct gpsisa_link *link, struct exchange *x)
{
	s64 limit_ns = link->unconfirmed ? prompt_time(link) : link->timeout_ns;
	s64 start_ns = ktime_get_raw_ns();
	s64 until_ns = min(start_ns + limit_ns, link->deadline_ns);
	bool expired = false, echoed = false;
	unsigned int polls;
	u8 byte = x->before;
	int ret;

	for (polls = 0; !expired && polls < max_polls(link); polls++) {
		ret = pause_for_reply(link, start_ns, until_ns, polls);
		if (ret)
			return ret;

		/* In this order, so that being preempted cannot make a time-out. */
		expired = ktime_get_raw_ns() >= until_ns;
		byte = read_port(link);

		if (is_reply(x, byte)) {
			learn_pace(link, start_ns, !polls);
			if (echoed)
				WRITE_ONCE(link->echoes, true);
			return byte;
		}
		echoed |= byte == x->command;
		/* A port that a read clears shows 0 meanwhile. */
		if (byte == x->before || byte == x->command || !byte)
			continue;
		if (gpsisa_is_notice(byte)) {
			/*
			 * The reply was overwritten, or is about to come. Do not wait long:
			 * a false notice that stays in the port would hide the next pulse.
			 */
			link->collisions++;
			until_ns = min(until_ns, after(link, prompt_time(link)));
		} else if (!x->drain) {
			return wrong_reply(link, x->command, byte);
		}
		x->before = byte;
	}
	gpsisa_transcript_cause(link->log, "0x%02x got no reply in %lld us (the port reads 0x%02x)",
				x->command, div_s64(limit_ns, NSEC_PER_USEC), byte);
	return until_ns == link->deadline_ns ? -EAGAIN : -ETIMEDOUT;
}

static int send(struct gpsisa_link *link, struct exchange *x)
{
	if (ktime_get_raw_ns() + exchange_time(link) >= link->deadline_ns)
		return -EAGAIN;
	if (link->echoes)
		x->before = x->command;
	begin(link, x->command);
	return end(link, await_reply(link, x));
}

/* A harmless exchange whose reply differs from its command, so that an echo cannot pass for it. */
int gpsisa_link_ping(struct gpsisa_link *link)
{
	struct exchange x = { GPSISA_CMD_GET_MASK, GPSISA_BYTE_MASK, GPSISA_CLASS, .drain = true };
	bool resync = link->resync;
	int ret;

	x.before = read_port(link);
	ret = send(link, &x);
	/* That may have been the reply to an earlier ping, with this one's still to come. */
	if (ret >= 0 && resync)
		return gpsisa_sleep_until(after(link, prompt_time(link))) ?: ret;
	return ret;
}

/* Send a @command that is its own reply to a port that echoes. */
static int send_paced(struct gpsisa_link *link, u8 command)
{
	int ret = gpsisa_link_ping(link);
	s64 until_ns = after(link, prompt_time(link));
	u8 byte;

	if (ret < 0)
		return ret;
	if (until_ns == link->deadline_ns)
		return -EAGAIN;

	begin(link, command);
	ret = gpsisa_sleep_until(until_ns);
	byte = read_port(link);
	if (!ret)
		ret = byte == command || !byte ? command : wrong_reply(link, command, byte);
	end(link, ret);
	link->unconfirmed = ret >= 0;
	return ret;
}

/* Replace @before, which the port holds, with a harmless byte. Returns that. */
static int clear(struct gpsisa_link *link, u8 before)
{
	struct exchange x = {
		GPSISA_CMD_CLEAR, GPSISA_CMD_CLEAR, GPSISA_WHOLE, before, .drain = true,
	};

	if (link->echoes)
		return gpsisa_link_ping(link);
	return before == GPSISA_CMD_CLEAR ? GPSISA_CMD_CLEAR : send(link, &x);
}

int gpsisa_link_clear(struct gpsisa_link *link)
{
	return clear(link, read_port(link));
}

/* Returns the reply. A byte already in the port that could pass for it is cleared first. */
int gpsisa_link_exchange(struct gpsisa_link *link, u8 command, u8 expect, u8 known)
{
	struct exchange x = { command, expect, known };
	int before;

	if (link->echoes && (command & known) == expect)
		return send_paced(link, command);

	before = read_port(link);
	if (link->resync || (before & known) == expect || card_error(before))
		before = clear(link, before);
	if (before < 0)
		return before;
	x.before = before;
	return send(link, &x);
}

static bool is_simulated(u8 byte)
{
	return (byte & GPSISA_CLASS) == GPSISA_BYTE_MASK ||
	       (gpsisa_is_notice(byte) && byte & GPSISA_MASK_SIMULATED);
}

/* Send a @command that is answered by a mask, a simulated notice, or both in either order. */
int gpsisa_link_simulate(struct gpsisa_link *link, u8 command, bool *irq_seen)
{
	unsigned int polls = 0;
	s64 until_ns;
	int ret;
	u8 byte;

	begin(link, command);
	until_ns = after(link, link->timeout_ns);
	/* Leave the port alone meanwhile: a read would lower the line under test. */
	if (irq_seen)
		*irq_seen = await_interrupt(link, until_ns) > 0;

	/* Always pause once, so that the second of the two bytes lands before the next command. */
	do {
		ret = gpsisa_sleep_until(ktime_get_raw_ns() + gpsisa_link_duration(link, 1) +
					 SPIN_NS);
		byte = read_port(link);
		/* Where a read clears the port, the handler has taken the answer. */
		if (is_simulated(byte) || (!byte && irq_seen && *irq_seen))
			break;
		ret = ret ?: card_error(byte);
		if (!ret && (ktime_get_raw_ns() > until_ns || ++polls == max_polls(link)))
			ret = until_ns == link->deadline_ns ? -EAGAIN : -ETIMEDOUT;
	} while (!ret);

	end(link, ret);
	link->resync = true;
	return ret;
}
