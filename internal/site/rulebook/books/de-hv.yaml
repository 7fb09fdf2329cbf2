title: German H/V main signal, alone or with a distant signal on its mast
kind: main
distant: de-hv-distant
notes:
  - The lamps are from JMRI's description of the 1969 system and from the web; guideline 301 was not seen.
  - The vectors are put together from the codes in open-source SCI-LS implementations. Those of Hp with Vr are examples.
  - The distant signal is taken to be dark at Hp 0. The three lamps of Zs 1 and of Zs 7 are taken to be one circuit.
chambers:
  - {name: green, colour: green}
  - {name: red, colour: red}
  - {name: second_red, colour: red}
  - {name: sh1, colour: white}
  - {name: yellow, colour: yellow}
  - {name: zs1, colour: white}
  - {name: zs7, colour: yellow}
  - {name: vr_upper_yellow, colour: yellow}
  - {name: vr_upper_green, colour: green}
  - {name: vr_lower_yellow, colour: yellow}
  - {name: vr_lower_green, colour: green}
aspects:
  - {name: Hp 0, steady: [red], optional: [{steady: [red, second_red]}], stop: true, vector: A0, means: stop}
  - {name: Hp 1, steady: [green], vector: A1, speed: line, next_speed: stop, means: "proceed, on a mast without a distant signal"}
  - {name: Hp 1 + Vr 1, steady: [green, vr_upper_green, vr_lower_green], route: Hp 1, degrades_to: Hp 1 + Vr 2, vector: A1 B1, speed: line, next_speed: line, means: "proceed, expect proceed"}
  - {name: Hp 1 + Vr 2, steady: [green, vr_upper_green, vr_lower_yellow], route: Hp 1, degrades_to: Hp 1 + Vr 0, vector: A1 B2, speed: line, next_speed: 40, means: "proceed, expect 40 km/h"}
  - {name: Hp 1 + Vr 0, steady: [green, vr_upper_yellow, vr_lower_yellow], route: Hp 1, vector: A1 B0, speed: line, next_speed: stop, means: "proceed, expect stop"}
  - {name: Hp 2, steady: [green, yellow], vector: A2, speed: 40, next_speed: stop, means: "40 km/h, on a mast without a distant signal"}
  - {name: Hp 2 + Vr 1, steady: [green, yellow, vr_upper_green, vr_lower_green], route: Hp 2, degrades_to: Hp 2 + Vr 2, vector: A2 B1, speed: 40, next_speed: line, means: "40 km/h, expect proceed"}
  - {name: Hp 2 + Vr 2, steady: [green, yellow, vr_upper_green, vr_lower_yellow], route: Hp 2, degrades_to: Hp 2 + Vr 0, vector: A2 B2, speed: 40, next_speed: 40, means: "40 km/h, expect 40 km/h"}
  - {name: Hp 2 + Vr 0, steady: [green, yellow, vr_upper_yellow, vr_lower_yellow], route: Hp 2, vector: A2 B0, speed: 40, next_speed: stop, means: "40 km/h, expect stop"}
  - {name: Hp 0 + Zs 1, steady: [red, zs1], vector: A0 01, speed: 40, next_speed: stop, on_sight: true, example: true, means: pass the signal at stop}
  - {name: Hp 0 + Zs 7, steady: [red, zs7], vector: A0 02, speed: 40, next_speed: stop, on_sight: true, means: "pass on sight, at 40 km/h at most"}
  - {name: Hp 0 + Sh 1, steady: [red, sh1], vector: "02", shunts: true, means: shunting only}
start: [Hp 0, Hp 1 + Vr 1, Hp 1 + Vr 2, Hp 1 + Vr 0, Hp 2 + Vr 1, Hp 2 + Vr 2, Hp 2 + Vr 0, Hp 0 + Zs 1, Hp 0 + Sh 1]
