# An LED insert on 48 V DC. A frequency of 0 is direct current.
format: 1
channels:
  - {name: red_u, unit: V, full_scale: 100}
  - {name: red_i, unit: A, full_scale: 1}
  - {name: green_u, unit: V, full_scale: 100}
  - {name: green_i, unit: A, full_scale: 1}
lamp_types:
  - name: lamp
    voltage_v: {dark: [0, 8], lit: [42, 54]}
    current_ma: {dark: [0, 5], lit: [140, 240]}
    frequency_hz: {lit: [0, 0]}
    circuit: {supply_v: 48, supply_hz: 0, lamp_v: 46, lamp_w: 9, led_knee_v: 20}
signals:
  - name: A
    chambers:
      - {name: red, type: lamp, voltage: red_u, current: red_i}
      - {name: green, type: lamp, voltage: green_u, current: green_i}
    aspects:
      - {name: stop, steady: [red], stop: true}
      - {name: go, steady: [green]}
