# Voltage and current at the 12 V bulb. The lit window reaches low, since a cold filament pulls the voltage down,
# and the dark one high, since the transformer's magnetising current dies away through the lamp.
format: 1
channels:
  - {name: red_u, unit: V, full_scale: 40}
  - {name: red_i, unit: A, full_scale: 40}
  - {name: green_u, unit: V, full_scale: 40}
  - {name: green_i, unit: A, full_scale: 40}
lamp_types:
  - name: lamp
    voltage_v: {dark: [0, 3], lit: [9, 13.2]}
    current_ma: {dark: [0, 500], lit: [1850, 2150]}
    inrush_ms: 250
    circuit: {side: secondary}
signals:
  - name: A
    chambers:
      - {name: red, type: lamp, voltage: red_u, current: red_i}
      - {name: green, type: lamp, voltage: green_u, current: green_i}
    aspects:
      - {name: stop, steady: [red], stop: true}
      - {name: go, steady: [green]}
