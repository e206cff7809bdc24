// SPDX-License-Identifier: GPL-2.0
/*
 * nic0: a network interface that leads nowhere, with hardware timestamps and a PTP clock. That runs
 * 100 ppm fast unless it is steered. QEMU 7.2 emulates no NIC with a clock that runs.
 */

#include <linux/etherdevice.h>
#include <linux/ethtool.h>
#include <linux/module.h>
#include <linux/net_tstamp.h>
#include <linux/ptp_clock_kernel.h>

#define FAST_PPB 100000

#ifndef GPSISA_HAVE_KERNEL_TS_INFO
#define kernel_ethtool_ts_info ethtool_ts_info
#endif
#ifndef GPSISA_HAVE_ETH_IOCTL
#define ndo_eth_ioctl ndo_do_ioctl
#endif

static struct net_device *nic;
static struct ptp_clock *clock;
static DEFINE_SPINLOCK(lock);
static s64 time_ns, raw_ns, steered_ppb;

/* Brings the clock up to now, steps it by @step_ns, and returns its time. */
static s64 advance(s64 step_ns)
{
	unsigned long flags;
	s64 span_ns;

	spin_lock_irqsave(&lock, flags);
	span_ns = ktime_get_raw_ns() - raw_ns;
	raw_ns += span_ns;
	time_ns += step_ns + span_ns + div_s64(span_ns * (FAST_PPB + steered_ppb), NSEC_PER_SEC);
	span_ns = time_ns;
	spin_unlock_irqrestore(&lock, flags);
	return span_ns;
}

static int nic_adjfine(struct ptp_clock_info *info, long scaled_ppm)
{
	advance(0);
	steered_ppb = scaled_ppm_to_ppb(scaled_ppm);
	return 0;
}

static int nic_adjtime(struct ptp_clock_info *info, s64 delta_ns)
{
	advance(delta_ns);
	return 0;
}

static int nic_gettime(struct ptp_clock_info *info, struct timespec64 *time)
{
	*time = ns_to_timespec64(advance(0));
	return 0;
}

static int nic_settime(struct ptp_clock_info *info, const struct timespec64 *time)
{
	return nic_adjtime(info, timespec64_to_ns(time) - advance(0));
}

static struct ptp_clock_info clock_info = {
	.owner = THIS_MODULE, .name = "nic0", .max_adj = 1000000, .adjfine = nic_adjfine,
	.adjtime = nic_adjtime, .gettime64 = nic_gettime, .settime64 = nic_settime,
};

static netdev_tx_t nic_xmit(struct sk_buff *skb, struct net_device *dev)
{
	struct skb_shared_hwtstamps stamps = { .hwtstamp = advance(0) };

	if (skb_shinfo(skb)->tx_flags & SKBTX_HW_TSTAMP)
		skb_tstamp_tx(skb, &stamps);
	dev_kfree_skb_any(skb);
	return NETDEV_TX_OK;
}

/* Any choice of timestamps is granted. */
static int nic_ioctl(struct net_device *dev, struct ifreq *request, int command)
{
	return command == SIOCSHWTSTAMP || command == SIOCGHWTSTAMP ? 0 : -EOPNOTSUPP;
}

static int nic_ts_info(struct net_device *dev, struct kernel_ethtool_ts_info *info)
{
	info->so_timestamping = SOF_TIMESTAMPING_TX_HARDWARE | SOF_TIMESTAMPING_RX_HARDWARE |
				SOF_TIMESTAMPING_RAW_HARDWARE;
	info->phc_index = ptp_clock_index(clock);
	info->tx_types = BIT(HWTSTAMP_TX_ON);
	info->rx_filters = BIT(HWTSTAMP_FILTER_PTP_V2_EVENT);
	return 0;
}

static const struct net_device_ops nic_ops = {
	.ndo_start_xmit = nic_xmit, .ndo_eth_ioctl = nic_ioctl
};

static const struct ethtool_ops nic_ethtool_ops = { .get_ts_info = nic_ts_info };

static int __init nic_init(void)
{
	int ret = -ENOMEM;

	raw_ns = ktime_get_raw_ns();
	clock = ptp_clock_register(&clock_info, NULL);
	if (IS_ERR(clock))
		return PTR_ERR(clock);
	nic = alloc_netdev(0, "nic0", NET_NAME_PREDICTABLE, ether_setup);
	if (nic) {
		nic->netdev_ops = &nic_ops;
		nic->ethtool_ops = &nic_ethtool_ops;
		eth_hw_addr_random(nic);
		ret = register_netdev(nic);
		if (ret)
			free_netdev(nic);
	}
	if (ret)
		ptp_clock_unregister(clock);
	return ret;
}
module_init(nic_init);

MODULE_DESCRIPTION("A NIC with a PTP clock, for the tests of gpsisactl");
MODULE_LICENSE("GPL");
