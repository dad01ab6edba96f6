format: 1
name: A theatre of 320 seats, with three aisles
rooms:
  auditorium: {rect: [0, 0, 15, 21]}
  foyer: {rect: [0, 21.2, 15, 26]}
obstacles:
  - {rect: [3, 0, 12, 2.4], low: true}      # the stage
seats:
  left: {rect: [1.2, 4.2, 6.7, 18.6], facing: south}
  right: {rect: [8.3, 4.2, 13.8, 18.6], facing: south}
doors:
  left-door: {line: [[1.5, 21.1], [3, 21.1]]}
  right-door: {line: [[12, 21.1], [13.5, 21.1]]}
exits:
  main: {line: [[6, 26], [9, 26]]}
  stage-left: {line: [[0, 2.6], [0, 3.8]]}
  stage-right: {line: [[15, 2.6], [15, 3.8]]}
