# The plain degradation table of EULYNX Eu.Doc.10, 6.1.4.
# Its vectors and steps are the table's; the lamps and telegrams are made up.
format: 1
channels:
  - {name: red_u, unit: V, full_scale: 400}
  - {name: red_i, unit: A, full_scale: 4}
  - {name: yellow_u, unit: V, full_scale: 400}
  - {name: yellow_i, unit: A, full_scale: 4}
  - {name: green_u, unit: V, full_scale: 400}
  - {name: green_i, unit: A, full_scale: 4}
  - {name: nine_u, unit: V, full_scale: 400}
  - {name: nine_i, unit: A, full_scale: 4}
lamp_types:
  - {name: bulb, voltage_v: {dark: [0, 15], lit: [110, 135]}, current_ma: {dark: [0, 1], lit: [200, 220]}, inrush_ms: 250}
signals:
  - name: S
    drive: both
    flash: {frequency_hz: [0.8, 1.25], fill_factor: ["2:3", "3:2"]}
    chambers:
      - {name: red, type: bulb, voltage: red_u, current: red_i}
      - {name: yellow, type: bulb, voltage: yellow_u, current: yellow_i}
      - {name: green, type: bulb, voltage: green_u, current: green_i}
      - {name: nine, type: bulb, voltage: nine_u, current: nine_i}
    aspects:
      - {name: n1, vector: "01", steady: [red], stop: true}
      - {name: n2, vector: "07", steady: [yellow]}
      - {name: n3, vector: "05 FF 09", steady: [nine], flashing: [green], degrades_to: n2, on_failure: [{show: n2}]}
      - {name: n4, vector: "04", steady: [green], degrades_to: n2, on_failure: [{hint: 1, show: n1}, {show: n2}]}
header: {M_VERSION: 2.0, NID_C: 1, NID_BG: 1, Q_LINK: linked}
packet_sets:
  stop:
    - {packet: movement authority, Q_DIR: nominal, V_MAIN: stop, V_EMA: 0 km/h, T_EMA: infinite, L_ENDSECTION: 0 m}
    - {packet: stop if in staff responsible, Q_DIR: nominal, Q_SRSTOP: stop}
    - {packet: danger for shunting, Q_DIR: nominal, Q_ASPECT: stop}
  proceed:
    - {packet: movement authority, Q_DIR: nominal, V_EMA: 0 km/h, T_EMA: infinite}
    - packet: gradient profile
      Q_DIR: nominal
      segments:
        - {D_GRADIENT:    0 m, Q_GDIR: uphill,   G_A: 0 per mille}
        - {D_GRADIENT: 5000 m, Q_GDIR: downhill, G_A: end}
    - packet: static speed profile
      Q_DIR: nominal
      segments:
        - {D_STATIC:    0 m, V_STATIC: 120 km/h, Q_FRONT: rear}
        - {D_STATIC: 5000 m, V_STATIC: end,      Q_FRONT: rear}
  fault:
    - stop
    - {packet: default information, Q_DIR: both}
balise_groups:
  - name: G
    balises:
      - name: B
        signal: S
        fallback: {packets: fault}
        telegrams:
          - {aspect: n1, packets: stop}
          - {aspect: n2, packets: proceed, V_MAIN: 90 km/h, L_ENDSECTION: 1000 m}
          - {aspect: n3, packets: proceed, V_MAIN: 90 km/h, L_ENDSECTION: 2000 m}
          - {aspect: n4, packets: proceed, V_MAIN: 120 km/h, L_ENDSECTION: 2000 m}
      - {name: F, fixed: {packets: []}}
