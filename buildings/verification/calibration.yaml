format: 1
name: Calibration of lab-adult against the entrance and the corridor
# The corridor's keys are those of `lab-corridor`, and the targets are the measured values.
scenario: lab-entrance
runs: 3
bound: false
variants:
  entrance:
  corridor 0.5: &corridor
    building:
      rooms: {corridor: {rect: [0, 0, 90, 1.8]}}
      exits: {end: {line: [[90, 0], [90, 1.8]]}}
    people.crowd: {profile: lab-adult}
    duration: 22
    measure: {areas: {middle: {rect: [35, 0, 65, 1.8], from: 8, until: 22}}}
    people.crowd.density: 0.5
  corridor 1.14: {<<: *corridor, people.crowd.density: 1.14}
  corridor 1.56: {<<: *corridor, people.crowd.density: 1.56}
  corridor 2.06: {<<: *corridor, people.crowd.density: 2.06}
  corridor 3.06: {<<: *corridor, people.crowd.density: 3.06}
search:
  keys:
    people.crowd.time_gap: [0.7, 1.2]
    people.crowd.radius: {from: 0.15, to: 0.2, step: 0.005}
    movement.caution: {from: 0.1, to: 1, step: 0.05}
  match:
    entrance: {"flow:mouth": 1.16}
    corridor 0.5: {"speed:middle": 1.34}
    corridor 1.14: {"speed:middle": 1.2}
    corridor 1.56: {"speed:middle": 0.99}
    corridor 2.06: {"speed:middle": 0.66}
    corridor 3.06: {"speed:middle": 0.34}
  tries: 40
  confirm: 10
