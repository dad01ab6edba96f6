format: 1
name: Li 2024 (b), mixes of rational and herding people
scenario: li-room
runs: 50
bound: false
set:
  people:
    rational: {count: 100, speed: 0.544, radius: 0.3, policy: {name: rational-search, top_speed: 10}}
    herding: {count: 0, speed: 0.544, radius: 0.3, policy: {name: herding, top_speed: 10}}
variants:
  100% rational: {people.rational.count: 100, people.herding.count: 0}
  75% rational: {people.rational.count: 75, people.herding.count: 25}
  50% rational: {people.rational.count: 50, people.herding.count: 50}
  25% rational: {people.rational.count: 25, people.herding.count: 75}
  0% rational: {people.rational.count: 0, people.herding.count: 100}
