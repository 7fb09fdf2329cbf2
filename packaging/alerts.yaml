# Example Prometheus rules for a fleet of units, scraped as the job "leu".
groups:
  - name: leu
    rules:
      - alert: LEUDown
        expr: up{job="leu"} == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} does not answer; its balises may be sending their default telegram"
      - alert: LEUUnhealthy
        expr: leu_healthy == 0
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} lacks samples or commands, or has a silent output; see /healthz"
      - alert: LEUAtFallback
        expr: leu_signal_fallback == 1
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "Signal {{ $labels.signal }} is sending the fallback, which stops trains"
      - alert: LEUFrequentFallbacks
        expr: increase(leu_fallbacks_total[1h]) > 3
        labels: {severity: warning}
        annotations:
          summary: "Signal {{ $labels.signal }} keeps falling to the fallback; replay its fault recordings"
      - alert: LEULampNearItsLimit
        expr: avg_over_time(leu_lamp_margin_ratio[1h]) < 0.1
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: "The {{ $labels.quantity }} of {{ $labels.signal }} {{ $labels.chamber }} is near a limit of its window"
      - alert: LEULampWarning
        expr: leu_lamp_warning == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.signal }} {{ $labels.chamber }} needs a maintainer; see the journal's warning"
      - alert: LEULosingSamples
        # Signals fall back from eight a second on, at any rate of sampling.
        expr: rate(leu_lost_samples_total[2m]) > 0.25
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} loses samples; lower its rate or its load before signals fall back"
      - alert: LEUGuardSilenced
        expr: max_over_time(leu_guard_silenced[10m]) == 1
        labels: {severity: critical}
        annotations:
          summary: "The two channels disagreed on balise {{ $labels.balise }}; keep the journal and the fault recording"
      - alert: LEUReloadRefused
        expr: leu_reload_refused == 1
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} refused its configuration, and would not start with it; see its status"
      - alert: LEUOutputInterrupted
        expr: increase(leu_output_failures_total[1h]) > 0
        labels: {severity: warning}
        annotations:
          summary: "The stream to balise {{ $labels.balise }} was interrupted"
      - alert: LEUSpeedRestrictions
        expr: leu_speed_restrictions_problem == 1 or leu_speed_restriction_fits == 0
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} does not send the speed restrictions of its file; see its status"
      - alert: LEUCannotWrite
        expr: increase(leu_write_failures_total[10m]) > 0 or increase(leu_dropped_total[10m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} cannot write its {{ $labels.writer }}; is the disk full?"
      - alert: LEURestarting
        expr: changes(process_start_time_seconds{job="leu"}[1h]) > 2
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} keeps restarting"
