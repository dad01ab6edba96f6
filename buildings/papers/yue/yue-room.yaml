format: 1
name: Yue 2012, 20 by 20 cells with two opposite exits
building:
  rooms:
    room: {rect: [0, 0, 8, 8]}
  exits:
    A: {line: [[0, 4], [0, 4.4]]}
    B: {line: [[8, 3.2], [8, 4.8]]}
people:
  crowd: {count: 140, area: {rect: [0, 0, 2.8, 8]}, speed: 1.3334, radius: 0.1}
movement: cellular
policy: {name: max-min, alpha: 1, every: 0.3}
