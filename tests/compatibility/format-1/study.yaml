format: 1
name: A little of each
scenario: scenario.yaml
seed: 3
runs: {min: 2, max: 2, precision: 0.1}
bound: {specific_flow: 1.3}
set: {sight: 20}
variants: {plain: {}, slow: {people.staff.speed: 0.5}}
vary: {people.staff.count: [3]}
