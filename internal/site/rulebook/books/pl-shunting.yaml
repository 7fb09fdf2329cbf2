title: Polish shunting signal
kind: shunting
notes:
  - The lamps are those of instruction Ie-1 as secondary sources give them; its official text was not seen.
chambers: [{name: white, colour: white}, {name: blue, colour: blue}]
aspects:
  - {name: Ms1, steady: [blue], stop: true, means: shunting forbidden}
  - {name: Ms2, steady: [white], shunts: true, means: shunting allowed}
