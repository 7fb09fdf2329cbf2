# The first lit phase of a flashing green (S3) looks like a steady green (S2), which
# permits more. The encoder waits for a whole period, and restricts on mere suspicion.
#
#     leu emulate -c configs/pl-entry-signal.yaml scenarios/flashing-green.yaml
format: 1
name: Flashing green is not green
flasher: {frequency_hz: 0.8, lit_percent: 60, phase_percent: 32}
steps:
  - {at_s: 2, show: S3}
  - {at_s: 6, show: S2}
  - {at_s: 9, show: S5}
duration_s: 11
expect:
  - {from_s: 1.4, to_s: 6, allowed: [S1, S3], what: never S2}
  - {from_s: 5.2, to_s: 6, allowed: S3}
  - {from_s: 7.3, to_s: 9, allowed: S2}
  - {from_s: 9.5, to_s: 11, allowed: S5, what: a change within a route gives no stop}
