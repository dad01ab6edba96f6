format: 1
name: Liu, a classroom with anxious people
building:
  rooms:
    classroom: {rect: [0, 0, 20, 20]}
  exits:
    door: {line: [[20, 9.15], [20, 10.85]]}      # the paper's "17 m" is taken as 1.7 m
people:
  crowd: {count: 200, radius: 0.25}
movement: anxious-social-force
policy: nearest
measure:
  lines: {doorway: {line: [[19.95, 9.15], [19.95, 10.85]]}}
