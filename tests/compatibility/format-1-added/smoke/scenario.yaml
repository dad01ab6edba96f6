format: 1
name: Smoke from FDS, and gas from a device file
building:
  rooms: {hall: {rect: [0, 0, 8, 4]}}
  exits: {out: {line: [[8, 1], [8, 3]]}}
people:
  visitors: {positions: [[1, 1], [1, 3]], premovement: 5}
events:
  - {at: 0, fds: {file: fds/case.smv}}
  - {at: 0, air: {in: hall, series: devices.csv, co: CO_1}}
record: {fps: 1}
