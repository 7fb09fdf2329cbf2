# An active-power window, which the transformer's magnetising current does not fool.
format: 1
channels:
  - {name: red_u, unit: V, full_scale: 400}
  - {name: red_i, unit: A, full_scale: 4}
  - {name: green_u, unit: V, full_scale: 400}
  - {name: green_i, unit: A, full_scale: 4}
lamp_types:
  - name: lamp
    power_w: {dark: [-2, 2], lit: [21, 30]}
    inrush_ms: 250
signals:
  - name: A
    chambers:
      - {name: red, type: lamp, voltage: red_u, current: red_i}
      - {name: green, type: lamp, voltage: green_u, current: green_i}
    aspects:
      - {name: stop, steady: [red], stop: true}
      - {name: go, steady: [green]}
