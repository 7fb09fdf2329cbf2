# Antivalent pairs on digital channels. A disturbed pair is FAULTY.
format: 1
channels:
  - {name: red_ref, unit: digital}
  - {name: red_val, unit: digital}
  - {name: green_ref, unit: digital}
  - {name: green_val, unit: digital}
signals:
  - name: A
    chambers:
      - {name: red, contact: {wiring: antivalent, reference: red_ref, validation: red_val}}
      - {name: green, contact: {wiring: antivalent, reference: green_ref, validation: green_val}}
    aspects:
      - {name: stop, steady: [red], stop: true}
      - {name: go, steady: [green]}
