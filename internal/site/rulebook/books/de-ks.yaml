title: German Ks main or combined signal
kind: main
distant: de-ks-distant
notes:
  - The lamps are from descriptions of guideline 301 on the web; its official text was not seen.
  - The vectors are put together from the codes in open-source SCI-LS implementations.
  - Each number of an indicator is taken to be a circuit of its own. The choice of numbers is an example.
  - No source gives the flash limits.
flash: [{frequency_hz: [0.8, 1.25], lit_percent: [40, 60], example: true}]
chambers:
  - {name: zs3_12, colour: white}
  - {name: zs3_10, colour: white}
  - {name: zs3_8, colour: white}
  - {name: zs3_6, colour: white}
  - {name: zs3_4, colour: white}
  - {name: upper_white, colour: white}
  - {name: red, colour: red}
  - {name: green, colour: green}
  - {name: yellow, colour: yellow}
  - {name: zs1, colour: white}
  - {name: zs7, colour: yellow}
  - {name: sh1, colour: white}
  - {name: zs3v_12, colour: yellow}
  - {name: zs3v_10, colour: yellow}
  - {name: zs3v_8, colour: yellow}
  - {name: zs3v_6, colour: yellow}
  - {name: zs3v_4, colour: yellow}
aspects:
  - {name: Hp 0, steady: [red], stop: true, vector: "01", means: stop}
  - {name: Ks 1, steady: [green], route: any, degrades_to: Ks 1 + Zs 3v (12), vector: "04", means: proceed}
  - {name: Ks 1 + Zs 3v (12), steady: [zs3v_12], flashing: {green: ""}, route: any, degrades_to: Ks 1 + Zs 3v (10), vector: 05 FF FF 0C, next_speed: 120, means: expect 120 km/h}
  - {name: Ks 1 + Zs 3v (10), steady: [zs3v_10], flashing: {green: ""}, route: any, degrades_to: Ks 1 + Zs 3v (8), vector: 05 FF FF 0A, next_speed: 100, means: expect 100 km/h}
  - {name: Ks 1 + Zs 3v (8), steady: [zs3v_8], flashing: {green: ""}, route: any, degrades_to: Ks 1 + Zs 3v (6), vector: 05 FF FF 08, next_speed: 80, means: expect 80 km/h}
  - {name: Ks 1 + Zs 3v (6), steady: [zs3v_6], flashing: {green: ""}, route: any, degrades_to: Ks 1 + Zs 3v (4), vector: 05 FF FF 06, next_speed: 60, means: expect 60 km/h}
  - {name: Ks 1 + Zs 3v (4), steady: [zs3v_4], flashing: {green: ""}, route: any, degrades_to: Ks 2, vector: 05 FF FF 04, next_speed: 40, means: expect 40 km/h}
  - {name: Ks 2, steady: [yellow], route: any, vector: "07", next_speed: stop, means: expect stop}
  - {name: Hp 0 + Zs 1, steady: [red], flashing: {zs1: ""}, vector: 01 01, speed: 40, next_speed: stop, on_sight: true, example: true, means: pass the signal at stop}
  - {name: Hp 0 + Zs 7, steady: [red, zs7], vector: 01 02, speed: 40, next_speed: stop, on_sight: true, means: "pass on sight, at 40 km/h at most"}
  - {name: Hp 0 + Sh 1, steady: [red, sh1], vector: "02", shunts: true, means: shunting only}
indicators:
  - name: white above
    chamber: upper_white
    effect: warns
    means: the next signal is closer than braking distance
    with: [Ks 1 + Zs 3v (12), Ks 1 + Zs 3v (10), Ks 1 + Zs 3v (8), Ks 1 + Zs 3v (6), Ks 1 + Zs 3v (4), Ks 2]
    vector_codes: {"05": "06", "07": "08"}
  - name: Zs 3 (12)
    chamber: zs3_12
    effect: routes
    speed: 120
    means: 120 km/h from here
    with: &proceed [Ks 1, Ks 1 + Zs 3v (12), Ks 1 + Zs 3v (10), Ks 1 + Zs 3v (8), Ks 1 + Zs 3v (6), Ks 1 + Zs 3v (4), Ks 2]
    vector_byte: 2
    vector_codes: {FF: "0C"}
  - name: Zs 3 (10)
    chamber: zs3_10
    effect: routes
    speed: 100
    means: 100 km/h from here
    with: *proceed
    vector_byte: 2
    vector_codes: {FF: "0A"}
  - name: Zs 3 (8)
    chamber: zs3_8
    effect: routes
    speed: 80
    means: 80 km/h from here
    with: *proceed
    vector_byte: 2
    vector_codes: {FF: "08"}
  - name: Zs 3 (6)
    chamber: zs3_6
    effect: routes
    speed: 60
    means: 60 km/h from here
    with: *proceed
    vector_byte: 2
    vector_codes: {FF: "06"}
  - name: Zs 3 (4)
    chamber: zs3_4
    effect: routes
    speed: 40
    means: 40 km/h from here
    with: *proceed
    vector_byte: 2
    vector_codes: {FF: "04"}
start: [Hp 0, Ks 1, Ks 1 + Zs 3v (6), Ks 2, Ks 1 with Zs 3 (8), Ks 1 + Zs 3v (6) with Zs 3 (8), Ks 2 with Zs 3 (8),
  Hp 0 + Zs 1, Hp 0 + Zs 7, Hp 0 + Sh 1]
