# SPDX-License-Identifier: GPL-2.0
# For "promtool test rules". One card is healthy for ten minutes, and then has every fault.
rule_files: [../../tools/packaging/examples/alerts.yml]
evaluation_interval: 1m
tests:
  - interval: 1m
    input_series:
      - {series: 'gpsisa_trusted{card="gpsisa0"}', values: '1x9 1x19 0x60 stale'}
      - {series: 'gpsisa_updated_timestamp_seconds{card="gpsisa0"}', values: '0+60x9 600x80'}
      - {series: 'gpsisa_system_offset_seconds{card="gpsisa0"}', values: '0.0009x9 -0.002x80'}
      - {series: 'gpsisa_state{card="gpsisa0",state="holdover"}', values: '0x9 1x80'}
      - {series: 'gpsisa_signal_decibels{card="gpsisa0",rank="4"}', values: '30x9 29x80'}
      - {series: 'gpsisa_signal_decibels{card="gpsisa0",rank="5"}', values: '0x90'}
      - {series: 'gpsisa_jump_unconfirmed{card="gpsisa0"}', values: '0x9 1x19 0x60'}
      - {series: 'gpsisa_timeouts_total{card="gpsisa0"}', values: '500x90'}
      - {series: 'gpsisa_checksum_errors_total{card="gpsisa0"}', values: '0x9 2+2x80'}
      - {series: 'gpsisa_protocol_errors_total{card="gpsisa0"}', values: '0x90'}
      - {series: 'gpsisa_leap_table_expiry_timestamp_seconds{card="gpsisa0"}', values: '2e6x9 0x80'}
    promql_expr_test:
      - {expr: ALERTS, eval_time: 9m, exp_samples: []}
      - expr: &firing count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 11m
        exp_samples:
          - {labels: '{alertname="GpsisaJumpUnconfirmed"}', value: 1}
          - {labels: '{alertname="GpsisaHoldover"}', value: 1}
      - expr: *firing
        eval_time: 25m
        exp_samples:
          - {labels: '{alertname="GpsisaJumpUnconfirmed"}', value: 1}
          - {labels: '{alertname="GpsisaHoldover"}', value: 1}
          - {labels: '{alertname="GpsisaMetricsStale"}', value: 1}
          - {labels: '{alertname="GpsisaSystemClockOff"}', value: 1}
          - {labels: '{alertname="GpsisaBusErrors"}', value: 1}
      - expr: *firing
        eval_time: 75m
        exp_samples:
          - {labels: '{alertname="GpsisaHoldover"}', value: 1}
          - {labels: '{alertname="GpsisaMetricsStale"}', value: 1}
          - {labels: '{alertname="GpsisaBusErrors"}', value: 1}
          - {labels: '{alertname="GpsisaTimeLost"}', value: 1}
          - {labels: '{alertname="GpsisaWeakSignals"}', value: 1}
          - {labels: '{alertname="GpsisaLeapTableOld"}', value: 1}
      - expr: *firing
        eval_time: 115m
        exp_samples:
          - {labels: '{alertname="GpsisaMetricsMissing"}', value: 1}

  # One of two servers is gone from the tenth minute to the fortieth.
  - interval: 1m
    input_series:
      - {series: 'gpsisa_trusted{card="gpsisa0",instance="a"}', values: '1x50'}
      - {series: 'gpsisa_trusted{card="gpsisa0",instance="b"}', values: '1x9 stale _x29 1x10'}
    alert_rule_test:
      - {alertname: GpsisaMetricsMissing, eval_time: 14m, exp_alerts: []}
      - alertname: GpsisaMetricsMissing
        eval_time: 16m
        exp_alerts:
          - exp_labels: {severity: critical, card: gpsisa0, instance: b}
            exp_annotations: {summary: gpsisa0 of b reports no metrics}
      - {alertname: GpsisaMetricsMissing, eval_time: 41m, exp_alerts: []}

  # No server was ever seen.
  - interval: 1m
    input_series: [{series: up, values: '1x10'}]
    alert_rule_test:
      - alertname: GpsisaMetricsMissing
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: No card reports any metrics}
