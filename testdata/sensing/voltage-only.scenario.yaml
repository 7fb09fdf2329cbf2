# The signal clears, and at 4 s comes a fault that this way of sensing must find.
format: 1
supervision_ms: off
duration_s: 5
steps:
  - {at_s: 1, show: go}
  - {at_s: 2.5, fault: open-filament, chamber: green}
  - {at_s: 4, fault: blown-fuse, chamber: green}
