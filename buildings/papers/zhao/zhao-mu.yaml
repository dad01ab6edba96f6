format: 1
name: Zhao 2022 (c, d), the strength of bounded rationality
scenario: zhao-hall
runs: 10
bound: false
vary:
  people.crowd.count: [100, 1000]
  policy.tolerance: [0.25, 1]          # what is good enough is not in the paper
  policy.mu: [0.1, 0.2, 0.4, 0.6, 0.8, 1]
