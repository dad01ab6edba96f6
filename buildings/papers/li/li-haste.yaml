format: 1
name: Li 2024 (e), how much faster the informed walk
scenario: li-room
runs: 50
bound: false
vary:
  events.0.close: [[N1, N4], [N1, N4, N2]]
  policy.delta: [1, 2, 3, 4, 5]
