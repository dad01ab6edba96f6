format: 1
name: Smoke from FDS, and gas from a device file
building:
  rooms:
    hall:
      rect: [0.0, 0.0, 8.0, 4.0]
  obstacles: []
  seats: {}
  doors: {}
  exits:
    out:
      state: open
      line:
      - [8.0, 1.0]
      - [8.0, 3.0]
      self_closing: false
  format: 1
  stairs: {}
  lifts: {}
  refuges: {}
seed: 1
duration: 1800.0
people:
  visitors:
    positions:
    - [1.0, 1.0]
    - [1.0, 3.0]
    profile: adult
    speed:
      normal: [1.34, 0.26]
      min: 0.5
      max: 2.2
    radius: 0.2
    time_gap: 1.28
    eagerness: 0.0
    premovement: 5.0
    pessimism:
      uniform: [0.0, 1.0]
movement: {name: velocity, dt: 0.05, avoidance: 1.0, turning_time: 0.275, personal_space: 0.04,
  squeeze_time: 1.0, caution: 0.6, path_width: 1.25, path_edge: 0.45}
policy: {name: quickest, every: 2.0, margin: 0.1, min_gain: 3.0, inertia: 0.05, hold: 15.0,
  specific_flow: 1.25}
sight: 30.0
signs: {}
wait_for_alarm: false
smoke_aversion: 3.0
tenability: {height: 2.0, temperature: 60.0, radiation: 2.5, dose: 0.3, incapacitation: 1.0,
  incapacitates: true, model: purser, activity: light}
events:
- fds: {file: /another-computer/fds/case.smv}
  at: 0.0
- air:
    in: [hall]
    co:
    - [0.0, 0.0]
    - [20.0, 2000.0]
  at: 0.0
measure:
  lines: {}
  areas: {}
  times: []
  congested: 3.0
record: {fps: 1.0}
