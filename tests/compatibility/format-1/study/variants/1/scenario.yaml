format: 1
name: Everything at once
building:
  obstacles: []
  doors: {}
  exits: {}
  format: 1
  floors:
    ground:
      rooms:
        hall:
          rect: [0.0, 0.0, 8.0, 5.0]
        lobby:
          polygon:
          - [8.2, 0.0]
          - [12.0, 0.0]
          - [12.0, 5.0]
          - [8.2, 5.0]
      obstacles:
      - circle: [4.0, 2.0, 0.3]
      - rect: [5.0, 3.0, 6.0, 4.0]
      doors:
        inner:
          state: open
          one_way: lobby
          max_flow: 1.0
          line:
          - [8.1, 2.0]
          - [8.1, 3.0]
          width: 1.1
      exits:
        street:
          state: open
          line:
          - [12.0, 2.0]
          - [12.0, 4.0]
        yard:
          rect: [2.0, 0.0, 3.0, 0.6]
          state: open
      elevation: 0.0
    storey:
      plan:
        file: inputs/storey.wkt
        units: cm
        layers: {}
      obstacles: []
      doors: {}
      exits: {}
      elevation: 3.0
      repeat: 2
      height: 3.0
  stairs:
    main:
      state: open
      top:
        floor: storey
        line:
        - [0.0, 1.0]
        - [0.0, 2.2]
      bottom:
        floor: ground
        line:
        - [0.0, 3.0]
        - [0.0, 4.2]
      length: 6.0
      width: 1.2
      speed_down: 0.8
      speed_up: 0.67
seed: 2
duration: 120.0
people:
  staff:
    in: [storey, hall]
    count: 3
    profile: adult
    speed:
      normal: [1.3, 0.2]
      min: 0.5
      max: 2.0
    radius:
      uniform: [0.18, 0.22]
    time_gap: 1.28
    premovement:
      lognormal: [1.0, 0.5]
    pessimism:
      uniform: [0.0, 1.0]
    knows: [street]
  guests:
    area:
      rect: [9.0, 1.0, 11.0, 4.0]
    floor: [ground]
    density: 0.5
    profile: adult
    speed:
      normal: [1.34, 0.26]
      min: 0.5
      max: 2.2
    radius: 0.2
    time_gap: 1.28
    premovement: 0.0
    pessimism:
      uniform: [0.0, 1.0]
    exit: street
    policy: {name: nearest, every: 2.0}
  placed:
    floor: [ground]
    positions:
    - [1.0, 4.0]
    - [2.5, 4.2]
    - [3.0, 3.0]
    profile: child
    speed:
      uniform: [0.6, 1.2]
    radius: 0.16
    time_gap: 1.0
    premovement: 0.0
    pessimism:
      uniform: [0.0, 1.0]
    policy: {name: 'inputs/mine.py:Mine', every: 2.0, to: street}
movement: {name: velocity, dt: 0.05, avoidance: 1.0, turning_time: 0.275, personal_space: 0.04,
  squeeze_time: 1.0, caution: 0.6, path_width: 1.25, path_edge: 0.45}
policy: {name: quickest, every: 1.0, margin: 0.1, min_gain: 3.0, inertia: 0.05, hold: 15.0,
  specific_flow: 1.25}
sight: 20.0
word_of_mouth: {range: 3.0, delay: 0.5}
signs:
  board:
    to: street
    at: [7.0, 4.0]
    floor: ground
    range: 5.0
    compliance: 0.8
wait_for_alarm: false
smoke_aversion: 2.0
visibility_limit: 5.0
events:
- alarm: {}
  at: 0.0
- smoke:
    in: [hall]
    series:
    - [0.0, 30.0]
    - [1.0, 4.0]
    - [20.0, 3.0]
    spread: 1.0
  noise: {level: 90.0}
  name: fire
  at: 0.5
- close: [yard]
  announce: {compliance: 0.5, delay: 0.1}
  after: fire
  delay: 0.2
- direct:
    group: [staff]
    compliance: 1.0
    delay: 0.0
    to: street
  when:
    count:
      in: [lobby]
    above: 1.0
    for: 0.2
- add:
    in: [lobby]
    count: 2
    profile: adult
    premovement: 0.0
    pessimism:
      uniform: [0.0, 1.0]
    group: added
    rate: 2.0
  every: 1.0
  times: 2
- change:
    group: [staff]
    speed: 1.0
  fall: {count: 1, for: 1.0}
  at: 1.0
- block:
    area:
      rect: [1.0, 1.0, 2.0, 2.0]
    floor: [ground]
  sign:
    about: [yard]
    name: board
  at: 1.5
measure:
  lines:
    middle:
      from: 0.0
      until: 50.0
      line:
      - [7.0, 0.0]
      - [7.0, 5.0]
      floor: ground
  areas:
    corner:
      from: 0.0
      area:
        rect: [9.0, 0.0, 12.0, 2.0]
      floor: [ground]
  times: [1.0, 2.0]
  congested: 2.0
record: {fps: 1.0}
