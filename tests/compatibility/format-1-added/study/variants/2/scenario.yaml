format: 1
name: What 1.1 added to scenarios
building:
  obstacles: []
  seats: {}
  doors: {}
  exits: {}
  format: 1
  name: What 1.1 added to buildings
  floors:
    ground:
      rooms:
        hall:
          rect: [0.0, 0.0, 8.0, 6.0]
        kitchen:
          rect: [8.0, 0.0, 11.0, 6.0]
      obstacles:
      - rect: [9.0, 4.0, 10.0, 5.0]
        low: true
      seats: {}
      doors:
        kitchen-door:
          state: open
          line:
          - [8.0, 1.0]
          - [8.0, 2.0]
          self_closing: false
      exits:
        street:
          state: open
          line:
          - [3.0, 0.0]
          - [5.0, 0.0]
          self_closing: false
      elevation: 0.0
    first:
      rooms:
        landing:
          rect: [0.0, 0.0, 4.0, 6.0]
        class:
          rect: [4.0, 0.0, 11.0, 6.0]
      obstacles: []
      seats:
        desks:
          rect: [6.0, 1.5, 9.3, 4.2]
          facing: south
          pitch: 0.9
          clear: 0.45
          seat: 0.55
      doors:
        class-door:
          state: open
          line:
          - [4.0, 1.0]
          - [4.0, 2.0]
          self_closing: true
      exits: {}
      elevation: 3.0
  stairs:
    main:
      state: open
      top:
        floor: first
        line:
        - [0.0, 1.0]
        - [0.0, 2.2]
      bottom:
        floor: ground
        line:
        - [0.0, 2.6]
        - [0.0, 3.8]
      flights: 2
      riser: 0.178
      tread: 0.279
      speed_down: 0.89
      speed_up: 0.67
      ramp: false
  lifts:
    car:
      stops:
        ground:
          line:
          - [1.0, 6.0]
          - [2.2, 6.0]
        first:
          line:
          - [1.0, 6.0]
          - [2.2, 6.0]
      capacity: 13
      wheelchair: 5
      speed: 2.0
      acceleration: 1.0
      door_time: 5.0
      transfer_time: 1.0
      cars: 1
      start_up: 0.0
      order: top-down
      when_closed: recall
      state: open
  refuges:
    corner:
      rect: [2.6, 4.4, 4.0, 6.0]
      floor: first
      capacity: 1
      state: open
seed: 1
duration: 1800.0
people:
  pupils:
    in: [desks]
    occupied: 0.3
    profile: adult
    speed:
      normal: [1.34, 0.26]
      min: 0.5
      max: 2.2
    radius: 0.2
    time_gap: 1.28
    eagerness: 0.0
    premovement:
      triangular: [1.0, 2.0, 6.0]
    pessimism:
      uniform: [0.0, 1.0]
    party: 2.0
  teacher:
    in: [landing]
    count: 1
    profile: wheelchair
    speed:
      uniform: [0.49, 0.89]
    radius: 0.38
    time_gap: 1.28
    eagerness: 0.0
    premovement: 0.0
    pessimism:
      uniform: [0.0, 1.0]
    width: 0.76
    uses_stairs: false
  cooks:
    in: [kitchen]
    area_per_person: 9.3
    profile: adult
    speed:
      normal: [1.34, 0.26]
      min: 0.5
      max: 2.2
    radius: 0.2
    time_gap: 1.28
    eagerness: 0.0
    premovement: 0.0
    pessimism:
      uniform: [0.0, 1.0]
    prefers:
      exits: [street]
      strength: 30.0
movement: {name: velocity, dt: 0.05, avoidance: 1.0, turning_time: 0.275, personal_space: 0.04,
  squeeze_time: 1.0, caution: 0.6, path_width: 1.25, path_edge: 0.45}
policy:
  name: phased
  every: 2.0
  first: []
  density: 1.5
  gap: 15.0
  compliance: 1.0
design_flow: {door: 1.3, stair: 1.01, boundary_layer: 0.15}
sight: 30.0
signs: {}
wait_for_alarm: false
smoke_aversion: 3.0
tenability: {height: 2.0, temperature: 55.0, radiation: 2.5, dose: 0.3, incapacitation: 1.0,
  incapacitates: true, model: purser, activity: light}
cfast:
  ceiling: {}
  door_height: {}
  lining: {}
  windows: {}
  ambient: 20.0
  leakage: 0.001
  door_gap: 0.01
  duration: 120.0
  compartments: 100
  rounds: 5
available: {first: 120.0}
events:
- air:
    in: [hall]
    co: 2000.0
  at: 0.0
measure:
  lines: {}
  areas: {}
  times: []
  congested: 3.0
record: {fps: 1.0}
