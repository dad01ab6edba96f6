format: 1
floors:
  ground:
    elevation: 0
    rooms:
      hall: {rect: [0, 0, 8, 5]}
      lobby: {polygon: [[8.2, 0], [12, 0], [12, 5], [8.2, 5]]}
    obstacles: [{circle: [4, 2, 0.3]}, {rect: [5, 3, 6, 4]}]
    doors:
      inner: {line: [[8.1, 2], [8.1, 3]], max_flow: 1, one_way: lobby, width: 1.1}
    exits:
      street: {line: [[12, 2], [12, 4]], state: open}
      yard: {rect: [2, 0, 3, 0.6]}
  storey:
    repeat: 2
    elevation: 3
    height: 3
    plan: {file: storey.wkt, units: cm}
stairs:
  main:
    top: {floor: storey, line: [[0, 1], [0, 2.2]]}
    bottom: {floor: ground, line: [[0, 3], [0, 4.2]]}
    length: 6
    width: 1.2
    speed_down: 0.8
