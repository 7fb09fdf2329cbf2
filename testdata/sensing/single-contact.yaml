# One contact of each lamp's control relay, on a digital channel.
format: 1
channels:
  - {name: red_ref, unit: digital}
  - {name: green_ref, unit: digital}
signals:
  - name: A
    chambers:
      - {name: red, contact: {reference: red_ref}}
      - {name: green, contact: {reference: green_ref}}
    aspects:
      - {name: stop, steady: [red], stop: true}
      - {name: go, steady: [green]}
