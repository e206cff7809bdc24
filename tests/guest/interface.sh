#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# vm: --icount
# The device node and the standard interfaces.
exec driver-test records events set-time subsys probe variants bus privilege
