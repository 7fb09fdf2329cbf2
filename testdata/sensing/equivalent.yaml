# Equivalent pairs, wetted with 24 V and read on analog channels.
format: 1
channels:
  - {name: red_ref, unit: V, full_scale: 100}
  - {name: red_val, unit: V, full_scale: 100}
  - {name: green_ref, unit: V, full_scale: 100}
  - {name: green_val, unit: V, full_scale: 100}
signals:
  - name: A
    chambers:
      - {name: red, contact: {wiring: equivalent, reference: red_ref, validation: red_val, open_v: [0, 5], closed_v: [18, 30]}}
      - {name: green, contact: {wiring: equivalent, reference: green_ref, validation: green_val, open_v: [0, 5], closed_v: [18, 30]}}
    aspects:
      - {name: stop, steady: [red], stop: true}
      - {name: go, steady: [green]}
