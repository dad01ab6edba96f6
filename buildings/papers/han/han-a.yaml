format: 1
name: Han 2018 scene A, a short and a long way round an obstacle
# A reconstruction: the paper's figure is not to hand.
building:
  rooms:
    hall: {rect: [0, 0, 40, 24]}
  obstacles:
    - {rect: [26, 1.5, 32, 20]}
  exits:
    EA1: {line: [[33, 0], [39, 0]]}
measure:
  lines: {long-way: {line: [[29, 20], [29, 24]]}}
people:
  crowd: {count: 600, speed: 1.34, radius: 0.25}
movement: rvo
policy: {name: route-set, weights: [0.1, 0.8, 0, 0.1]}
