# Voltage and current before the signal transformer.
format: 1
channels:
  - {name: red_u, unit: V, full_scale: 400}
  - {name: red_i, unit: A, full_scale: 4}
  - {name: green_u, unit: V, full_scale: 400}
  - {name: green_i, unit: A, full_scale: 4}
lamp_types:
  - name: lamp
    voltage_v: {dark: [0, 15], lit: [110, 135]}
    current_ma: {dark: [0, 1], lit: [200, 220]}
    frequency_hz: {dark: [0, 45], lit: [45, 65]}
    inrush_ms: 250
signals:
  - name: A
    chambers:
      - {name: red, type: lamp, voltage: red_u, current: red_i}
      - {name: green, type: lamp, voltage: green_u, current: green_i}
    aspects:
      - {name: stop, steady: [red], stop: true}
      - {name: go, steady: [green]}
