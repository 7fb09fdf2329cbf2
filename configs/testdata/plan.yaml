# An invented station: a distant, an entry and two exit signals.
format: 1
name: Lipno

channels:
  - {name: w1_ref, unit: digital}
  - {name: w1_val, unit: digital}
inputs:
  - {name: W1, positions: [diverging, straight], contact: {wiring: antivalent, reference: w1_ref, validation: w1_val}}

signals:
  - {name: ToA, rule_book: pl-distant, drive: command, aspects: [{name: Os1, vector: "01"}, {name: Os2, vector: "02"}, {name: Os4, vector: "03"}]}
  - name: A
    rule_book: pl-main
    drive: command
    aspects: [{name: S1, vector: "01"}, {name: S2, vector: "02"}, {name: S5, vector: "03"}, {name: S12, vector: "04"}, {name: S13, vector: "05"}, {name: Sz, vector: "06"}]
  - {name: C, rule_book: pl-main, drive: command, aspects: [{name: S1, vector: "01"}, {name: S2, vector: "02"}, {name: S5, vector: "03"}]}
  - {name: D, rule_book: pl-main, drive: command, aspects: [{name: S1, vector: "01"}, {name: S10, vector: "02"}, {name: S13, vector: "03"}]}

plan:
  nid_c: 1
  tracks:
    - {name: main, km: [9.0, 17.0], speed_kmh: 120}
    - {name: loop, km: [12.3, 13.4], speed_kmh: 40}
  points:
    - {name: W1, km: 12.3, branch: loop}
    - {name: W2, km: 13.4, branch: loop}
  speeds:
    - {km: [14.2, 14.6], speed_kmh: 100}
  gradients:
    - {km: 9.0, per_mille: 2}
    - {km: 12.6, per_mille: 0}
    - {km: 13.8, per_mille: -4.5}
  signals:
    - {name: ToA, km: 11.0, announces: A}
    - {name: A, km: 12.0, danger_km: 12.2, release_kmh: 20}
    - {name: C, km: 13.15, danger_km: 13.35, release_kmh: 20}
    - {name: D, km: 13.1, track: loop, danger_km: 13.35, release_kmh: 20}
    - {name: B, km: 15.5, danger_km: 15.7, release_kmh: 20}
  groups:
    - {name: ToA, nid_bg: 100, km: 10.98, signal: ToA}
    - {name: AI, nid_bg: 101, km: 11.7, infill: A}
    - {name: A, nid_bg: 102, km: 11.98, signal: A}
    - {name: C, nid_bg: 103, km: 13.13, signal: C}
    - {name: D, nid_bg: 104, km: 13.08, signal: D}
    - {name: F, nid_bg: 105, km: 15.2}
    - {name: B, nid_bg: 106, km: 15.48, signal: B}
  routes:
    - {from: A, to: C, aspects: [S2, S5, Sz]}
    - {from: A, to: D, aspects: [S12, S13, Sz]}
    - {from: C, to: B, aspects: [S2, S5]}
    - {from: D, to: B, aspects: [S10, S13]}
