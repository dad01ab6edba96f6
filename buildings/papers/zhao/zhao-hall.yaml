format: 1
name: Zhao 2022, a room inside a hall
# The paper gives the sizes. Where the room and its doors lie is a reconstruction.
building:
  rooms:
    room: {rect: [11, 10, 43, 40]}
    west-hall: {polygon: [[0, 0], [10.8, 0], [10.8, 40.2], [27, 40.2], [27, 46], [0, 46]]}
    east-hall:
      polygon: [[10.8, 0], [54, 0], [54, 46], [27, 46], [27, 40.2], [43.2, 40.2], [43.2, 9.8],
                [10.8, 9.8]]
  doors:
    R1: {line: [[10.9, 23], [10.9, 27]]}
    R2: {line: [[36, 9.9], [40, 9.9]]}
    south-passage: {line: [[10.8, 0], [10.8, 9.8]]}
    north-passage: {line: [[27, 40.2], [27, 46]]}
  exits:
    E1: {line: [[0, 3], [0, 8]]}
people:
  crowd: {count: 100, in: room, speed: 1.4, radius: 0.219}
movement: adaptive-social-force
policy: {name: bounded-rationality, mu: 0.4}
measure:
  lines: {through-R2: {line: [[35, 9.5], [41, 9.5]]}}
  times: [20, 30, 40, 50]
