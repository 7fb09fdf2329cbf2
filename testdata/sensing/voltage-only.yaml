# Voltage alone: a broken filament goes unnoticed, and a lost feed does not.
format: 1
channels:
  - {name: red_u, unit: V, full_scale: 400}
  - {name: green_u, unit: V, full_scale: 400}
lamp_types:
  - name: lamp
    voltage_v: {dark: [0, 15], lit: [110, 135]}
signals:
  - name: A
    chambers:
      - {name: red, type: lamp, voltage: red_u}
      - {name: green, type: lamp, voltage: green_u}
    aspects:
      - {name: stop, steady: [red], stop: true}
      - {name: go, steady: [green]}
