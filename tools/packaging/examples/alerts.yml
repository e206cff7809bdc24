# SPDX-License-Identifier: GPL-2.0
# Alert rules for Prometheus, on the metrics of gpsisactl. Name this file under rule_files.
groups:
  - name: gpsisa
    rules:
      - alert: GpsisaTimeLost
        expr: gpsisa_trusted == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.card }} gives no trusted time; run gpsisactl doctor"

      - alert: GpsisaMetricsStale
        expr: time() - gpsisa_updated_timestamp_seconds > 120
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "The metrics of {{ $labels.card }} are old; see gpsisa-serve.service"

      - alert: GpsisaMetricsMissing
        # Each card that was seen within a day and is gone; or one alert, if there was none.
        expr: >
          (count_over_time(gpsisa_trusted[1d]) unless gpsisa_trusted)
          or absent_over_time(gpsisa_trusted[1d])
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: >-
            {{ with $labels.card }}{{ . }} of {{ $labels.instance }} reports no{{ else }}No card
            reports any{{ end }} metrics

      - alert: GpsisaSystemClockOff
        expr: abs(gpsisa_system_offset_seconds) > 0.001 and gpsisa_trusted == 1
        for: 10m
        labels: {severity: critical}
        annotations:
          summary: "The system clock does not follow {{ $labels.card }}; run gpsisactl doctor"

      - alert: GpsisaHoldover
        expr: gpsisa_state{state="holdover"} == 1
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.card }} is in holdover; check the antenna"

      - alert: GpsisaJumpUnconfirmed
        expr: gpsisa_jump_unconfirmed == 1
        labels: {severity: warning}
        annotations:
          summary: >-
            {{ $labels.card }} serves a time that jumped, and no other source has confirmed it;
            compare it with one, then run gpsisactl accept

      - alert: GpsisaWeakSignals
        expr: gpsisa_signal_decibels{rank="4"} < 30
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.card }} hears fewer than four satellites well; check the antenna"

      - alert: GpsisaBusErrors
        expr: >
          increase(gpsisa_timeouts_total[15m]) + increase(gpsisa_checksum_errors_total[15m])
          + increase(gpsisa_protocol_errors_total[15m]) > 10
        labels: {severity: warning}
        annotations:
          summary: "Exchanges with {{ $labels.card }} keep failing; reseat the card"

      - alert: GpsisaLeapTableOld
        expr: gpsisa_leap_table_expiry_timestamp_seconds - time() < 14 * 86400
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: "The table of leap seconds is unusable or about to expire; update tzdata"
