# Written by 'cosim import', to be kept and edited. Lengths are in metres.
#
# Found
#   ground, at 0.00 m: 2 rooms, 59 m², 1 door, 1 exit.
#   no stairs.

format: 1
name: lab
floors:
  ground:
    elevation: 0
    rooms:
      room-1: {rect: [0, 0, 4.9, 6]}
      room-2: {rect: [5.1, 0, 10, 6]}
    doors:
      inner: {line: [[5, 3], [5, 2]]}  # 1.00 m, room-2 to room-1
    exits:
      street: {line: [[10, 2.5], [10, 1]]}  # 1.50 m, room-2
