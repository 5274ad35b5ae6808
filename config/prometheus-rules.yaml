# The daemon's six alerts on agents, for those who route alerts through Prometheus.
# Each organisation is scraped with a token of its own, so give each a job of its own.
groups:
  - name: spanledger
    rules:
      - alert: SpanledgerToolErrorRate
        expr: |
          sum by (job, source, tool) (increase(spanledger_tool_errors_total[5m]))
            / (sum by (job, source, tool) (increase(spanledger_tool_calls_total[5m])) >= 20) > 0.05
        labels: { severity: warning }
        annotations:
          summary: "More than 5% of the calls of the tool {{ $labels.tool }} failed in the last 5 minutes."

      - alert: SpanledgerTurnLatency
        expr: |
          histogram_quantile(0.95, sum by (job, source, le) (rate(spanledger_turn_duration_seconds_bucket[5m]))) > 60
            and sum by (job, source) (increase(spanledger_turn_duration_seconds_count[5m])) >= 20
        labels: { severity: warning }
        annotations:
          summary: The 95th percentile of turns is above 60 s.

      - alert: SpanledgerTruncationRate
        expr: |
          sum by (job, source) (increase(spanledger_agent_stops_total{reason="truncated"}[1h]))
            / (sum by (job, source) (increase(spanledger_agent_stops_total[1h])) >= 20) > 0.1
        labels: { severity: warning }
        annotations:
          summary: More than 10% of agent runs were cut short in the last hour.

      # A ward that never stopped work before has no earlier series, and its usual rate is 0.
      - alert: SpanledgerWardIncrease
        expr: |
          sum by (job, source, ward) (increase(spanledger_ward_stops_total[5m])) >= 5
            unless sum by (job, source, ward) (increase(spanledger_ward_stops_total[5m]))
              <= 3 * sum by (job, source, ward) (increase(spanledger_ward_stops_total[1h] offset 5m)) / 12
        labels: { severity: warning }
        annotations:
          summary: "The ward {{ $labels.ward }} stops work more than three times as often as in the hour before."

      - alert: SpanledgerRedactionHits
        expr: |
          count_over_time(
            (sum by (job, source) (spanledger_redaction_hits_total - spanledger_redaction_hits_total offset 1m > 0))[10m:1m]
          ) >= 3
        labels: { severity: warning }
        annotations:
          summary: Secrets were removed in at least 3 of the last 10 minutes.

      - alert: SpanledgerEvaluationLatency
        expr: |
          histogram_quantile(0.95,
            sum by (job, source, le) (rate(spanledger_evaluation_duration_seconds_bucket{medium="code"}[5m]))) > 30
            and sum by (job, source) (increase(spanledger_evaluation_duration_seconds_count{medium="code"}[5m])) >= 20
        labels: { severity: warning }
        annotations:
          summary: The 95th percentile of code evaluations is above 30 s.
