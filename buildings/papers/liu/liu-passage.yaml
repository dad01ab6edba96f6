format: 1
name: Liu, 500 anxious people and a passage
# A reconstruction: a 60 m square with a passage 20 m long.
building:
  rooms:
    square:
      polygon: [[0, 0], [60, 0], [60, 21.5], [80, 21.5], [80, 38.5], [60, 38.5], [60, 60], [0, 60]]
  exits:
    out: {line: [[80, 21.5], [80, 38.5]]}
people:
  crowd: {count: 500, area: {rect: [0, 0, 60, 60]}, radius: 0.25}
movement: anxious-social-force
policy: nearest
