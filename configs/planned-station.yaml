# Lipno, an invented station with Polish signals. Its telegrams are derived from the plan.
#
#    ToA           A     W1 /---------- loop ----------D-\ W2               B
#   --|----[AI]----|-------<----------- main -----------C->-----------------|--> rising kilometres
format: 1
name: Lipno

full_scale: {voltage_v: 400, current_a: 4}
lamp_types:
  - name: bulb
    voltage_v: {dark: [0, 15], lit: [110, 135]}
    current_ma: {dark: [0, 1], lit: [200, 220]}
    frequency_hz: {dark: [0, 45], lit: [45, 65]}
    inrush_ms: 250

signals:
  - {name: ToA, rule_book: pl-distant, lamps: bulb, aspects: [Os1, Os2, Os4]}
  - {name: A, rule_book: pl-main, lamps: bulb, aspects: [S1, S2, S5, S12, S13]}
  - {name: C, rule_book: pl-main, lamps: bulb, aspects: [S1, S2, S5]}
  - {name: D, rule_book: pl-main, lamps: bulb, aspects: [S1, S10, S13]}

plan:
  nid_c: 1
  tracks:
    - {name: main, km: [8.0, 18.5], speed_kmh: 120}
    - {name: loop, km: [12.3, 13.4], speed_kmh: 40}
  points:
    - {name: W1, km: 12.3, branch: loop}
    - {name: W2, km: 13.4, branch: loop}
  speeds:
    - {km: [14.2, 14.6], speed_kmh: 100}
  gradients:  # each from its kilometre on, uphill towards rising kilometres
    - {km: 8.0, per_mille: 2}
    - {km: 12.6, per_mille: 0}
    - {km: 13.8, per_mille: -4.5}
  signals:
    - {name: ToA, km: 10.3, announces: A}
    - {name: A, km: 12.0, danger_km: 12.25, release_kmh: 20}
    - {name: C, km: 13.15, danger_km: 13.35, release_kmh: 20}
    - {name: D, km: 13.1, track: loop, danger_km: 13.35, release_kmh: 20}
    - {name: B, km: 15.5, danger_km: 15.7, release_kmh: 20}  # another encoder's
  groups:
    - {name: ToA, nid_bg: 100, km: 10.28, signal: ToA}
    - {name: AI, nid_bg: 101, km: 11.7, infill: A}
    - {name: A, nid_bg: 102, km: 11.98, signal: A}
    - {name: C, nid_bg: 103, km: 13.13, signal: C}
    - {name: D, nid_bg: 104, km: 13.08, signal: D}
    - {name: B, nid_bg: 105, km: 15.48, signal: B}
  routes:
    - {from: A, to: C, aspects: [S2, S5]}
    - {from: A, to: D, aspects: [S12, S13]}
    - {from: C, to: B, aspects: [S2, S5]}
    - {from: D, to: B, aspects: [S10, S13]}
