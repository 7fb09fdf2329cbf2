# Short dips change nothing. A broken bulb gives the fallback in a tenth of a second,
# long before the interlocking notices and puts the signal back to S1.
#
#     leu emulate -c configs/pl-entry-signal.yaml scenarios/broken-bulb.yaml
format: 1
name: A bulb breaks in S12
supervision_ms: 1500
steps:
  - {at_s: 2, show: S12}
  - {at_s: 5.2, until_s: 7, fault: dips, value: 55}
  - {at_s: 8, fault: open-filament, chamber: lower_orange}
duration_s: 15
expect:
  - {from_s: 4.7, to_s: 8, allowed: S12, what: dips are ignored}
  - {from_s: 8.12, to_s: 12.5, allowed: fallback}
  - {from_s: 14, to_s: 15, allowed: S1, what: the lamps have been sound for the recovery time}
