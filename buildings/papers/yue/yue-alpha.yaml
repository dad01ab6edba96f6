format: 1
name: Yue 2012, two exits, the perception of congestion and the width of exit B
scenario: yue-room
runs: 10
bound: false
vary:
  people.crowd.count: [70, 140]
  building.exits.B.line:       # 1, 4 and 9 cells
    - [[8, 4], [8, 4.4]]
    - [[8, 3.2], [8, 4.8]]
    - [[8, 2.4], [8, 6]]
  policy.alpha: [0, 0.2, 0.5, 1]
