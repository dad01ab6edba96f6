format: 1
name: Han 2018, an office of nine rooms and three halls with one exit
building: office
events:
  - {at: 0, close: east, announce: true}
people:
  crowd: {count: 300, speed: 1.34, radius: 0.25}
movement: rvo
policy: {name: route-set, weights: [0.05, 0.7, 0.2, 0.05]}
