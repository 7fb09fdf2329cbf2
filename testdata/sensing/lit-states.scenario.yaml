# The signal clears, and at 4 s comes a fault that this way of sensing must find.
format: 1
supervision_ms: off
duration_s: 5
steps:
  - {at_s: 1, show: go}
  - {at_s: 2, luminosity: night}
  - {at_s: 2.7, luminosity: day}
  - {at_s: 3.3, fault: main-bulb, chamber: green}
  - {at_s: 4, fault: open-filament, chamber: green}
