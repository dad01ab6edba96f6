format: 1
name: What 1.1 added to buildings
floors:
  ground:
    elevation: 0
    rooms:
      hall: {rect: [0, 0, 8, 6]}
      kitchen: {rect: [8, 0, 11, 6]}
    obstacles: [{rect: [9, 4, 10, 5], low: true}]
    doors: {kitchen-door: {line: [[8, 1], [8, 2]]}}
    exits: {street: {line: [[3, 0], [5, 0]]}}
  first:
    elevation: 3
    rooms:
      landing: {rect: [0, 0, 4, 6]}
      class: {rect: [4, 0, 11, 6]}
    seats: {desks: {rect: [6, 1.5, 9.3, 4.2], facing: south}}
    doors: {class-door: {line: [[4, 1], [4, 2]], self_closing: true}}
stairs:
  main:
    top: {floor: first, line: [[0, 1], [0, 2.2]]}
    bottom: {floor: ground, line: [[0, 2.6], [0, 3.8]]}
    flights: 2
    riser: 0.178
    tread: 0.279
lifts:
  car: {stops: {ground: {line: [[1, 6], [2.2, 6]]}, first: {line: [[1, 6], [2.2, 6]]}}}
refuges:
  corner: {floor: first, rect: [2.6, 4.4, 4, 6], capacity: 1}
