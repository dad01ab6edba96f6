format: 1
name: Zhao 2022 (e), rerouting at each density
scenario: zhao-hall
runs: 10
bound: false
set: {people.crowd.count: null, people.crowd.density: 0.1}
vary:
  people.crowd.density: [0.1, 0.25, 0.5, 0.75, 1]
  policy: [nearest, bounded-rationality]
