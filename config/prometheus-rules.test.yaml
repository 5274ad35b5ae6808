# promtool test rules config/prometheus-rules.test.yaml
# In each test one series is over the threshold, the others are just under it or too rare, and at the end all is calm.
rule_files: [prometheus-rules.yaml]
evaluation_interval: 1m

tests:
  - interval: 1m
    input_series:
      - { series: 'spanledger_tool_calls_total{source="otlp", tool="flaky"}', values: 0+100x20 }
      - { series: 'spanledger_tool_errors_total{source="otlp", tool="flaky"}', values: 0+6x10 60x9 }
      - { series: 'spanledger_tool_calls_total{source="otlp", tool="fair"}', values: 0+100x20 }
      - { series: 'spanledger_tool_errors_total{source="otlp", tool="fair"}', values: 0+4x20 }
      - { series: 'spanledger_tool_calls_total{source="otlp", tool="rare"}', values: 0+3x20 }
      - { series: 'spanledger_tool_errors_total{source="otlp", tool="rare"}', values: 0+3x20 }
    alert_rule_test:
      - alertname: SpanledgerToolErrorRate
        eval_time: 10m
        exp_alerts:
          - exp_labels: { severity: warning, source: otlp, tool: flaky }
            exp_annotations: { summary: More than 5% of the calls of the tool flaky failed in the last 5 minutes. }
      - { alertname: SpanledgerToolErrorRate, eval_time: 20m }

  - interval: 1m
    input_series:
      - { series: 'spanledger_turn_duration_seconds_bucket{source="cantrip", le="60"}', values: 0+94x10 1040+100x9 }
      - { series: 'spanledger_turn_duration_seconds_bucket{source="cantrip", le="120"}', values: 0+100x20 }
      - { series: 'spanledger_turn_duration_seconds_bucket{source="cantrip", le="+Inf"}', values: 0+100x20 }
      - { series: 'spanledger_turn_duration_seconds_count{source="cantrip"}', values: 0+100x20 }
      - { series: 'spanledger_turn_duration_seconds_bucket{source="otlp", le="60"}', values: 0+96x20 }
      - { series: 'spanledger_turn_duration_seconds_bucket{source="otlp", le="120"}', values: 0+100x20 }
      - { series: 'spanledger_turn_duration_seconds_bucket{source="otlp", le="+Inf"}', values: 0+100x20 }
      - { series: 'spanledger_turn_duration_seconds_count{source="otlp"}', values: 0+100x20 }
    alert_rule_test:
      - alertname: SpanledgerTurnLatency
        eval_time: 10m
        exp_alerts:
          - exp_labels: { severity: warning, source: cantrip }
            exp_annotations: { summary: The 95th percentile of turns is above 60 s. }
      - { alertname: SpanledgerTurnLatency, eval_time: 20m }

  - interval: 5m
    input_series:
      - { series: 'spanledger_agent_stops_total{source="cantrip", reason="done"}', values: 0+88x24 }
      - { series: 'spanledger_agent_stops_total{source="cantrip", reason="truncated"}', values: 0+12x12 144x11 }
      - { series: 'spanledger_agent_stops_total{source="otlp", reason="done"}', values: 0+91x24 }
      - { series: 'spanledger_agent_stops_total{source="otlp", reason="truncated"}', values: 0+9x24 }
      - { series: 'spanledger_agent_stops_total{source="native", reason="truncated"}', values: 0+1x24 }
    alert_rule_test:
      - alertname: SpanledgerTruncationRate
        eval_time: 1h
        exp_alerts:
          - exp_labels: { severity: warning, source: cantrip }
            exp_annotations: { summary: More than 10% of agent runs were cut short in the last hour. }
      - { alertname: SpanledgerTruncationRate, eval_time: 2h }

  - interval: 1m
    input_series:
      - { series: 'spanledger_ward_stops_total{source="cantrip", ward="max_turns"}', values: 0+1x70 74+4x4 91+1x9 }
      - { series: 'spanledger_ward_stops_total{source="cantrip", ward="new"}', values: _x69 1+2x6 13x9 }
      - { series: 'spanledger_ward_stops_total{source="cantrip", ward="steady"}', values: 0+10x85 }
    alert_rule_test:
      - alertname: SpanledgerWardIncrease
        eval_time: 75m
        exp_alerts:
          - exp_labels: { severity: warning, source: cantrip, ward: max_turns }
            exp_annotations:
              summary: The ward max_turns stops work more than three times as often as in the hour before.
          - exp_labels: { severity: warning, source: cantrip, ward: new }
            exp_annotations:
              summary: The ward new stops work more than three times as often as in the hour before.
      - { alertname: SpanledgerWardIncrease, eval_time: 85m }

  - interval: 1m
    input_series:
      - { series: 'spanledger_redaction_hits_total{source="cantrip"}', values: 0 1 1 2 2 3x15 }
      - { series: 'spanledger_redaction_hits_total{source="otlp"}', values: 0 500 900x18 }
    alert_rule_test:
      - alertname: SpanledgerRedactionHits
        eval_time: 6m
        exp_alerts:
          - exp_labels: { severity: warning, source: cantrip }
            exp_annotations: { summary: Secrets were removed in at least 3 of the last 10 minutes. }
      - { alertname: SpanledgerRedactionHits, eval_time: 20m }

  - interval: 1m
    input_series:
      - series: 'spanledger_evaluation_duration_seconds_bucket{source="cantrip", medium="code", le="30"}'
        values: 0+94x10 1040+100x9
      - series: 'spanledger_evaluation_duration_seconds_bucket{source="cantrip", medium="code", le="60"}'
        values: 0+100x20
      - series: 'spanledger_evaluation_duration_seconds_bucket{source="cantrip", medium="code", le="+Inf"}'
        values: 0+100x20
      - series: 'spanledger_evaluation_duration_seconds_count{source="cantrip", medium="code"}'
        values: 0+100x20
      - series: 'spanledger_evaluation_duration_seconds_bucket{source="cantrip", medium="bash", le="+Inf"}'
        values: 0+100x20
    alert_rule_test:
      - alertname: SpanledgerEvaluationLatency
        eval_time: 10m
        exp_alerts:
          - exp_labels: { severity: warning, source: cantrip }
            exp_annotations: { summary: The 95th percentile of code evaluations is above 30 s. }
      - { alertname: SpanledgerEvaluationLatency, eval_time: 20m }
