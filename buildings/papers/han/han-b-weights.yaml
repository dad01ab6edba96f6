format: 1
name: Han 2018 scene B, three sets of weights
scenario: han-b
runs: 10
bound: false
vary:
  people.crowd.count: [50, 300, 550]
  policy.weights: [[0, 0, 0, 1], [0, 0, 1, 0], [0.05, 0.7, 0.2, 0.05]]
