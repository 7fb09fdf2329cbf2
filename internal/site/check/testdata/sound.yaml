# Each test breaks one thing in this configuration, which has no error.
format: 1
encoder:
  adc_bits: 16
  sample_rate_hz: 2000
  chambers: 8
  terminals_per_chamber: 4
  cables: 2
  wire_mm2: [0.5, 2.5]
  cable_diameter_mm: [8, 20]
  shield: optional
  spare_cable_m: 1
  insulation_kohm: 1000
  current_ma: 500
  drop_v: 0.25
  disturbance_ms: 100
  phase_deg: [-30, 60]
channels:
  - {name: ru, unit: V, full_scale: 400}
  - {name: ri, unit: A, full_scale: 4}
  - {name: gu, unit: V}
  - {name: gi, unit: A}
  - {name: ou, unit: V}
  - {name: oi, unit: A}
  - {name: wu, unit: V}
  - {name: wi, unit: A}
  - {name: k, unit: digital}
lamp_types:
  - name: bulb
    voltage_v: {dark: [0, 15], lit: [110, 135]}
    current_ma: {dark: [0, 1], lit: [200, 220]}
    frequency_hz: {dark: [0, 45], lit: [45, 65]}
inputs: [{name: point, positions: [left, right], contact: {reference: k}}]
signals:
  - name: A
    timing: {disturbance_ms: 60}
    flash: {frequency_hz: [0.8, 1.25], fill_factor: ["2:3", "3:2"]}
    connection:
      wires_per_chamber: 2
      cables: 1
      wire_mm2: 1
      cable_diameter_mm: 12
      shielded: true
      spare_cable_m: 2
      impedance_ohm: [500, 650]
      leakage_ma: 1
      drop_v: 1
      disturbance_ms: 40
      phase_deg: [0, 20]
    chambers:
      - {name: red, type: bulb, voltage: ru, current: ri}
      - {name: green, type: bulb, voltage: gu, current: gi}
      - {name: upper_orange, type: bulb, voltage: ou, current: oi}
      - {name: white, type: bulb, voltage: wu, current: wi}
    aspects:
      - {name: S1, steady: [red], stop: true, next: [S2, S3, S5, Sz]}
      - {name: S2, steady: [green], degrades_to: S3}
      - {name: S3, flashing: [green], degrades_to: S5}
      - {name: S5, steady: [upper_orange]}
      - {name: Sz, steady: [red], flashing: [white]}
header: {M_VERSION: 2.0, NID_C: 1, NID_BG: 9, Q_LINK: linked}
packet_sets:
  stop: {packet: 12, Q_DIR: nominal, V_MAIN: stop, V_EMA: 0, T_EMA: infinite, L_ENDSECTION: 0}
  halt: [stop, {packet: 132, Q_DIR: nominal, Q_ASPECT: stop}, {packet: 137, Q_DIR: nominal, Q_SRSTOP: stop}]
  go:
    - {packet: 12, Q_DIR: nominal, T_EMA: infinite}
    - {packet: 21, Q_DIR: nominal, segments: [{D_GRADIENT: 0, Q_GDIR: uphill, G_A: 0}]}
    - {packet: 27, Q_DIR: nominal, segments: [{D_STATIC: 0, V_STATIC: 160 km/h, Q_FRONT: rear}]}
balise_groups:
  - name: G
    balises:
      - name: B1
        signal: A
        telegrams:
          - {aspect: S1, packets: halt}
          - {aspect: S2, packets: go, V_MAIN: 160 km/h, V_EMA: 160 km/h, L_ENDSECTION: 900 m}
          - {aspect: S3, packets: go, V_MAIN: 160 km/h, V_EMA: 100 km/h, L_ENDSECTION: 900 m}
          - {aspect: S5, packets: go, V_MAIN: 160 km/h, V_EMA: 0, L_ENDSECTION: 900 m}
          - {aspect: Sz, packets: go, V_MAIN: 40 km/h, V_EMA: 0, L_ENDSECTION: 900 m}
        fallback: {packets: halt}
        default: {packets: halt}
      - {name: B2, fixed: {packets: []}}
