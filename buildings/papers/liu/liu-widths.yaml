format: 1
name: Liu, passages of 15, 17 and 19 m
scenario: liu-passage
runs: 10
bound: false
variants:
  15 m:
    building.exits.out.width: 15
    building.rooms.square.polygon:
      [[0, 0], [60, 0], [60, 22.5], [80, 22.5], [80, 37.5], [60, 37.5], [60, 60], [0, 60]]
  17 m:
    building.exits.out.width: 17
    building.rooms.square.polygon:
      [[0, 0], [60, 0], [60, 21.5], [80, 21.5], [80, 38.5], [60, 38.5], [60, 60], [0, 60]]
  19 m:
    building.exits.out.width: 19
    building.rooms.square.polygon:
      [[0, 0], [60, 0], [60, 20.5], [80, 20.5], [80, 39.5], [60, 39.5], [60, 60], [0, 60]]
