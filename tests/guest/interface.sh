#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# vm: --icount --timeout 900
# The device node and the standard interfaces.
exec driver-test records events set-time subsys probe variants bus privilege
