format: 1
name: Han 2018, route sets against RVO and social force with 500 people
scenario: han-b                # for scene A: --set scenario=han-a
runs: 10
bound: {specific_flow: 4}      # for Theorem 1
set: {people.crowd.count: 500}
variants:
  route-set:
  rvo: {policy: nearest}
  social-force: {policy: nearest, movement: tangent-social-force}
