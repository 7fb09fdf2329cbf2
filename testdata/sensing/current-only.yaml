# Current alone: a broken filament reads as a dark lamp, and all dark is no aspect.
format: 1
channels:
  - {name: red_i, unit: A, full_scale: 4}
  - {name: green_i, unit: A, full_scale: 4}
lamp_types:
  - name: lamp
    current_ma: {dark: [0, 30], lit: [195, 225]}
    inrush_ms: 250
signals:
  - name: A
    chambers:
      - {name: red, type: lamp, current: red_i}
      - {name: green, type: lamp, current: green_i}
    aspects:
      - {name: stop, steady: [red], stop: true}
      - {name: go, steady: [green]}
