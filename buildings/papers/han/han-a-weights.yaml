format: 1
name: Han 2018 scene A, three sets of weights
scenario: han-a
runs: 10
bound: false
vary:
  people.crowd.count: [100, 200, 400, 600]
  policy.weights: [[0, 0, 0, 1], [1, 0, 0, 0], [0.1, 0.8, 0, 0.1]]
