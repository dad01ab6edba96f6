format: 1
name: Everything at once
building: building.yaml
seed: 2
duration: 2 min
people:
  staff:
    count: 8
    in: [storey, hall]
    speed: {normal: [1.3, 0.2], min: 0.5, max: 2}
    radius: {uniform: [0.18, 0.22]}
    premovement: {lognormal: [1, 0.5]}
    knows: [street]
  guests: {density: 0.5, area: {rect: [9, 1, 11, 4]}, floor: ground, exit: street, policy: nearest}
  placed: {positions: people.csv, floor: ground, profile: child, time_gap: 1, policy: mine.py:Mine}
movement: {name: velocity, dt: 0.05}
policy: {name: quickest, every: 1}
sight: 10
word_of_mouth: {range: 3, delay: 0.5}
signs: {board: {at: [7, 4], floor: ground, to: street, range: 5, compliance: 0.8}}
visibility_limit: 5
smoke_aversion: 2
events:
  - {at: 0, alarm: true}
  - {name: fire, at: 0.5, smoke: {in: hall, series: smoke.csv, spread: 1}, noise: 90}
  - {after: fire, delay: 0.2, close: yard, announce: {compliance: 0.5, delay: 0.1}}
  - {when: {count: lobby, above: 1, for: 0.2}, direct: {to: street, group: staff}}
  - {every: 1, times: 2, add: {count: 2, in: lobby, rate: 2}}
  - {at: 1, fall: {count: 1, for: 1}, change: {group: staff, speed: 1}}
  - {at: 1.5, block: {rect: [1, 1, 2, 2], floor: ground}, sign: {name: board, about: yard}}
measure:
  lines: {middle: {line: [[7, 0], [7, 5]], floor: ground, from: 0, until: 50}}
  areas: {corner: {rect: [9, 0, 12, 2], floor: ground}}
  times: [1, 2]
  congested: 2
record: {fps: 1}
