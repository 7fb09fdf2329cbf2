# Main and reserve bulb, by day and by night. On the reserve alone the aspect stands, with a warning.
format: 1
channels:
  - {name: red_u, unit: V, full_scale: 400}
  - {name: red_i, unit: A, full_scale: 4}
  - {name: green_u, unit: V, full_scale: 400}
  - {name: green_i, unit: A, full_scale: 4}
lamp_types:
  - name: lamp
    voltage_v: {dark: [0, 15], lit: [110, 135]}
    current_ma: {dark: [0, 1], lit: [285, 325]}
    inrush_ms: 250
    lit_states:
      - {name: night, luminosity: night, voltage_v: [90, 105], current_ma: [230, 284]}
      - {name: reserve, current_ma: [100, 125], warning: "the main bulb has failed"}
    circuit: {reserve_w: 12, night_v: 98}
signals:
  - name: A
    chambers:
      - {name: red, type: lamp, voltage: red_u, current: red_i}
      - {name: green, type: lamp, voltage: green_u, current: green_i}
    aspects:
      - {name: stop, steady: [red], stop: true}
      - {name: go, steady: [green]}
