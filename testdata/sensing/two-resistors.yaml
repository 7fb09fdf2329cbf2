# Two measuring resistors in series, which must agree.
format: 1
channels:
  - {name: red_u, unit: V, full_scale: 400}
  - {name: red_i, unit: A, full_scale: 4}
  - {name: red_j, unit: A, full_scale: 4}
  - {name: green_u, unit: V, full_scale: 400}
  - {name: green_i, unit: A, full_scale: 4}
  - {name: green_j, unit: A, full_scale: 4}
lamp_types:
  - name: lamp
    voltage_v: {dark: [0, 15], lit: [110, 135]}
    current_ma: {dark: [0, 1], lit: [200, 220]}
    agreement_percent: 5
    inrush_ms: 250
    circuit: {resistor_ohm: 2}
signals:
  - name: A
    chambers:
      - {name: red, type: lamp, voltage: red_u, current: red_i, second_current: red_j}
      - {name: green, type: lamp, voltage: green_u, current: green_i, second_current: green_j}
    aspects:
      - {name: stop, steady: [red], stop: true}
      - {name: go, steady: [green]}
