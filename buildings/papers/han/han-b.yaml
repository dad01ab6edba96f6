format: 1
name: Han 2018 scene B, two exits and an obstacle
# A reconstruction: the paper's figure is not to hand.
building:
  rooms:
    hall: {rect: [0, 0, 40, 24]}
  obstacles:
    - {rect: [16, 8, 24, 16]}
  exits:
    EB1: {line: [[12, 0], [13.5, 0]]}
    EB2: {line: [[40, 21], [40, 22.5]]}
measure:
  lines:
    at-EB1: {line: [[12, 0.05], [13.5, 0.05]]}
    at-EB2: {line: [[39.95, 21], [39.95, 22.5]]}
people:
  crowd: {count: 500, speed: 1.34, radius: 0.25}
movement: rvo
policy: {name: route-set, weights: [0.05, 0.7, 0.2, 0.05]}
