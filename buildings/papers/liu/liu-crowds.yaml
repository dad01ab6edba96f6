format: 1
name: Liu, the classroom under plain and anxious social force
scenario: liu-classroom
runs: 10
bound: false
vary:
  people.crowd.count: [50, 100, 150, 200, 250, 300]
  movement: [social-force, anxious-social-force]
