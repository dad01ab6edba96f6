format: 1
name: What 1.1 added to studies
scenario: scenario.yaml
runs: 2
set: {events: [{at: 0, air: {in: hall, co: 2000}}]}
uncertain: {people.pupils.occupied: {uniform: [0.2, 0.4]}}
vary: {policy: [nearest, phased]}
compare: policy
