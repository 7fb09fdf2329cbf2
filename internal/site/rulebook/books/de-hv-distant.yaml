title: German H/V distant signal
kind: distant
notes:
  - The lamps are from JMRI's description of the 1969 system; guideline 301 was not seen.
  - The vectors are the codes in open-source SCI-LS implementations.
chambers:
  - {name: upper_yellow, colour: yellow}
  - {name: upper_green, colour: green}
  - {name: lower_yellow, colour: yellow}
  - {name: lower_green, colour: green}
aspects:
  - {name: Vr 0, steady: [upper_yellow, lower_yellow], stop: true, vector: B0, next_speed: stop, means: expect stop}
  - {name: Vr 1, steady: [upper_green, lower_green], route: any, degrades_to: Vr 2, vector: B1, means: expect proceed}
  - {name: Vr 2, steady: [upper_green, lower_yellow], route: any, vector: B2, next_speed: 40, means: expect 40 km/h}
