format: 1
name: Zhao 2022 (a, b), people out over time under each model
scenario: zhao-hall
runs: 10
bound: false
vary:
  people.crowd.count: [100, 1000]      # the paper's, and a crowd that queues
  movement: [{name: social-force, mass: 70}, adaptive-social-force]
  policy: [nearest, bounded-rationality]
