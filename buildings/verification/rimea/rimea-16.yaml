format: 1
name: RiMEA 16, single file on a ring
# The ring is 20 m round. Run at 0.5 to 2.1 persons per metre. Passes if each mean speed lies
# between the 10th and the 90th percentile of measured ones.
building:
  rooms: {ring: {circle: [0, 0, 3.483]}}
  obstacles:
    - {circle: [0, 0, 2.883]}
  exits: {gate: {line: [[3.47, -0.3], [3.47, 0.3]], state: closed}}
people:
  file: {count: 18}
policy: {name: ring.py:Circulate, every: 0.1}
duration: 60
events:
  - {at: 60, name: end}
measure:
  areas: {whole: {in: ring, from: 30}}
