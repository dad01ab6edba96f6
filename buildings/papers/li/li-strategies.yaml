format: 1
name: Li 2024 (a, c, d), searching, herding and sharing
scenario: li-room
runs: 50
bound: false
variants:
  "50": {people.crowd.count: 50}
  "100": {people.crowd.count: 100}
  "150":
  "200": {people.crowd.count: 200}
  150 with three closed: {events.0.close: [N1, N4, N2]}
vary:
  policy.name: [rational-search, herding, information-sharing]
