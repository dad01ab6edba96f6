format: 1
name: Yue 2012, four exits of one cell in five layouts
# The layouts are reconstructions, picked to have the paper's imbalance for an even crowd.
scenario: yue-room
runs: 10
bound: false
set: {people.crowd.area: null}
variants:
  beta 0.26:
    building.exits:
      A: {line: [[2.8, 0], [3.2, 0]]}
      B: {line: [[4.4, 0], [4.8, 0]]}
      C: {line: [[8, 2.8], [8, 3.2]]}
      D: {line: [[0, 2.4], [0, 2.8]]}
  beta 0.22:
    building.exits:
      A: {line: [[3.6, 0], [4, 0]]}
      B: {line: [[8, 0.8], [8, 1.2]]}
      C: {line: [[0, 4], [0, 4.4]]}
      D: {line: [[0, 0.8], [0, 1.2]]}
  beta 0.21:
    building.exits:
      A: {line: [[6, 0], [6.4, 0]]}
      B: {line: [[8, 3.6], [8, 4]]}
      C: {line: [[6, 8], [6.4, 8]]}
      D: {line: [[4.4, 8], [4.8, 8]]}
  beta 0.13:
    building.exits:
      A: {line: [[2.4, 0], [2.8, 0]]}
      B: {line: [[4.4, 0], [4.8, 0]]}
      C: {line: [[8, 4.4], [8, 4.8]]}
      D: {line: [[0, 6], [0, 6.4]]}
  beta 0:
    building.exits:
      A: {line: [[3.6, 0], [4, 0]]}
      B: {line: [[8, 3.6], [8, 4]]}
      C: {line: [[4, 8], [4.4, 8]]}
      D: {line: [[0, 4], [0, 4.4]]}
vary:
  policy.alpha: [0, 1]
  people.crowd.count: [80, 160, 240, 320]
