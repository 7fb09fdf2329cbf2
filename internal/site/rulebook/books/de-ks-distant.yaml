title: German Ks distant signal or repeater
kind: distant
notes:
  - The lamps are from descriptions of guideline 301 on the web; its official text was not seen.
  - The vectors are put together from the codes in open-source SCI-LS implementations.
  - Each number of an indicator is taken to be a circuit of its own. The choice of numbers is an example.
  - No source gives the flash limits.
flash: [{frequency_hz: [0.8, 1.25], lit_percent: [40, 60], example: true}]
chambers:
  - {name: upper_white, colour: white}
  - {name: green, colour: green}
  - {name: yellow, colour: yellow}
  - {name: lower_white, colour: white}
  - {name: zs3v_12, colour: yellow}
  - {name: zs3v_10, colour: yellow}
  - {name: zs3v_8, colour: yellow}
  - {name: zs3v_6, colour: yellow}
  - {name: zs3v_4, colour: yellow}
aspects:
  - {name: Ks 2, steady: [yellow], stop: true, vector: "07", next_speed: stop, means: expect stop}
  - {name: Ks 1, steady: [green], route: any, degrades_to: Ks 1 + Zs 3v (12), vector: "04", means: expect proceed}
  - {name: Ks 1 + Zs 3v (12), steady: [zs3v_12], flashing: {green: ""}, route: any, degrades_to: Ks 1 + Zs 3v (10), vector: 05 FF FF 0C, next_speed: 120, means: expect 120 km/h}
  - {name: Ks 1 + Zs 3v (10), steady: [zs3v_10], flashing: {green: ""}, route: any, degrades_to: Ks 1 + Zs 3v (8), vector: 05 FF FF 0A, next_speed: 100, means: expect 100 km/h}
  - {name: Ks 1 + Zs 3v (8), steady: [zs3v_8], flashing: {green: ""}, route: any, degrades_to: Ks 1 + Zs 3v (6), vector: 05 FF FF 08, next_speed: 80, means: expect 80 km/h}
  - {name: Ks 1 + Zs 3v (6), steady: [zs3v_6], flashing: {green: ""}, route: any, degrades_to: Ks 1 + Zs 3v (4), vector: 05 FF FF 06, next_speed: 60, means: expect 60 km/h}
  - {name: Ks 1 + Zs 3v (4), steady: [zs3v_4], flashing: {green: ""}, route: any, vector: 05 FF FF 04, next_speed: 40, means: expect 40 km/h}
indicators:
  - name: white above
    chamber: upper_white
    effect: warns
    means: the next signal is closer than braking distance
    with: &announcing [Ks 1 + Zs 3v (12), Ks 1 + Zs 3v (10), Ks 1 + Zs 3v (8), Ks 1 + Zs 3v (6), Ks 1 + Zs 3v (4), Ks 2]
    vector_codes: {"05": "06", "07": "08"}
  - {name: white below, chamber: lower_white, effect: warns, means: repeater, with: *announcing, vector_codes: {"05": "06", "07": "08"}}
start: [Ks 2, Ks 1, Ks 1 + Zs 3v (6)]
