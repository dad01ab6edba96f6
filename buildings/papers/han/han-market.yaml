format: 1
name: Han 2018, a market with three exits and eight counters
# A reconstruction: the paper's figure is not to hand.
building:
  rooms:
    market: {rect: [0, 0, 40, 24]}
  obstacles:
    - {rect: [4, 5, 10, 9]}
    - {rect: [12.5, 5, 18.5, 9]}
    - {rect: [21.5, 5, 27.5, 9]}
    - {rect: [30, 5, 36, 9]}
    - {rect: [4, 15, 10, 19]}
    - {rect: [12.5, 15, 18.5, 19]}
    - {rect: [21.5, 15, 27.5, 19]}
    - {rect: [30, 15, 36, 19]}
  exits:
    west: {line: [[0, 11.25], [0, 12.75]]}
    south: {line: [[19.25, 0], [20.75, 0]]}
    east: {line: [[40, 20], [40, 21.5]]}
people:
  crowd: {count: 500, speed: 1.34, radius: 0.25}
movement: rvo
policy: {name: route-set, weights: [0.05, 0.7, 0.2, 0.05]}
