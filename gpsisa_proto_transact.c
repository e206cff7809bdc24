// SPDX-License-Identifier: GPL-2.0
/*
 * Runs a transaction, and starts it again from its first byte on any doubt.
 * It keeps starting again through a silence as long as busy firmware makes.
 */

#include <linux/errno.h>
#include <linux/jiffies.h>
#include <linux/kernel.h>
#include <linux/math64.h>

#include "gpsisa_proto_transact.h"

#define MAX_FAILURES		8
#define MAX_ANSWERS		4
#define MIN_SILENCES		3

/* Firmware may be busy for half of each second. */
#define BUSY_MAX_MS		600
#define BUSY_MEMORY_JIFFIES	(60 * HZ)
#define NOISY_NS		(30LL * NSEC_PER_SEC)

/* How an attempt ended. */
enum outcome {
	OUTCOME_FINAL,		/* an answer, a refusal, or no time left to get one */
	OUTCOME_UNCONFIRMED,	/* an answer that another must agree with */
	OUTCOME_BUSY,		/* one more time-out in a silence that may yet end */
	OUTCOME_FAILED,		/* an error that another attempt may not meet */
	OUTCOME_HOPELESS,	/* an error that it would meet */
};

/**
 * struct progress - what the attempts at one transaction have come to
 * @ret: the latest one's answer or error
 * @error: the previous one's error, which is counted once the latest has shown what it was
 * @silences: commands in a row that had got no reply before the latest
 * @met_busy: there were several
 * @answers: how many have waited for another to agree
 */
struct progress {
	int ret;
	int error;
	unsigned int silences;
	bool met_busy;
	unsigned int answers;
};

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

static unsigned int timeout_ms(const struct gpsisa_link *link)
{
	return div_s64(link->timeout_ns, NSEC_PER_MSEC);
}

static void note_busy(struct gpsisa_proto *proto, unsigned int silences)
{
	/* A figure that is not matched to within a time-out expires. */
	if ((silences + 1) * timeout_ms(&proto->link) < gpsisa_proto_busy_ms(proto))
		return;
	WRITE_ONCE(proto->busy_ms, silences * timeout_ms(&proto->link));
	WRITE_ONCE(proto->busy_expires, jiffies + BUSY_MEMORY_JIFFIES);
}

static void note_error(struct gpsisa_proto *proto, const struct progress *p, int err)
{
	if (err == -ETIMEDOUT)
		proto->counters.timeouts++;
	else if (err == -EILSEQ)
		proto->counters.checksum_errors++;
	else if (err == -EPROTO || err == -ERANGE)
		proto->counters.protocol_errors++;
	else
		proto->counters.card_errors++;
	/* A time-out on busy firmware says nothing about noise on the line. */
	if (err != -ETIMEDOUT || !p->met_busy)
		proto->noisy_until_ns = ktime_get_raw_ns() + NOISY_NS;
}

static void attempt(struct gpsisa_proto *proto, struct gpsisa_transaction *t, struct progress *p)
{
	struct gpsisa_link *link = &proto->link;

	p->silences = link->silences;
	p->met_busy |= p->silences > 1;
	p->ret = gpsisa_link_fits(link, t->exchanges) ? t->run(proto, t) : -EAGAIN;
	if (p->ret >= 0 && link->unconfirmed)
		p->ret = min(gpsisa_link_ping(link), 0) ?: p->ret;

	/* The card answered again, or the second ran out first. */
	if (p->silences > 1 && (!link->silences || p->ret == -EAGAIN))
		note_busy(proto, p->silences);
}

/* So many time-outs in a row are more than busy firmware explains. */
static unsigned int max_silences(const struct gpsisa_link *link)
{
	return max_t(unsigned int, DIV_ROUND_UP(BUSY_MAX_MS, timeout_ms(link)), MIN_SILENCES);
}

/* These are the card's own errors about itself: given twice, they are no noise. */
static bool refused(const struct progress *p)
{
	return p->ret == p->error && (p->ret == -EBADRQC || p->ret == -EBUSY || p->ret == -ENODATA);
}

/* Also counts the previous attempt's error, since noise makes an answer need a second. */
static enum outcome judge(struct gpsisa_proto *proto, struct gpsisa_transaction *t,
			  const struct progress *p)
{
	const struct gpsisa_link *link = &proto->link;
	bool dead = link->silences >= max_silences(link);

	if (p->ret == -ETIMEDOUT && link->silences > max(p->silences, 1U) && !dead)
		return OUTCOME_BUSY;
	if (refused(p))
		return OUTCOME_FINAL;
	if (p->error)
		note_error(proto, p, p->error);

	if (p->ret >= 0)
		return !t->confirm || t->confirm(proto, t, p->ret) ? OUTCOME_FINAL :
								     OUTCOME_UNCONFIRMED;
	if (p->ret == -EAGAIN || p->ret == -EINTR || p->ret == -ETIME)
		return OUTCOME_FINAL;
	/* A value out of range with a good checksum, twice, is what the card holds. */
	if (dead || (p->ret == -ERANGE && p->error == -ERANGE))
		return OUTCOME_HOPELESS;
	return OUTCOME_FAILED;
}

/* Each answer gets the full number of attempts. */
static void begin_answer(struct gpsisa_link *link, struct progress *p)
{
	link->silences = 0;
	link->retries = 0;
	p->error = 0;
	p->met_busy = false;
}

/* The one way to recover. Returns whether to make another attempt; if not, @p has the result. */
static bool recover(struct gpsisa_proto *proto, struct progress *p, enum outcome outcome)
{
	switch (outcome) {
	case OUTCOME_FINAL:
		return false;
	case OUTCOME_BUSY:
		return true;
	case OUTCOME_UNCONFIRMED:
		begin_answer(&proto->link, p);
		if (++p->answers < MAX_ANSWERS)
			return true;
		p->ret = -EPROTO;
		break;
	case OUTCOME_FAILED:
		p->error = p->ret;
		if (++proto->link.retries < MAX_FAILURES)
			return true;
		break;
	case OUTCOME_HOPELESS:
		break;
	}
	note_error(proto, p, p->ret);
	if (p->ret == -EILSEQ || p->ret == -ERANGE)
		p->ret = -EPROTO;
	return false;
}

/* Returns the answer of @t->run, or one of the errors in gpsisa_proto.h. */
int gpsisa_transact(struct gpsisa_proto *proto, struct gpsisa_transaction *t)
{
	struct progress p = {};

	lockdep_assert_held(&proto->lock);
	begin_answer(&proto->link, &p);
	do {
		attempt(proto, t, &p);
	} while (recover(proto, &p, judge(proto, t, &p)));
	return p.ret;
}
