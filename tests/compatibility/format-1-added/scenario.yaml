format: 1
name: What 1.1 added to scenarios
building: building.yaml
design_flow: true
available: {first: 2 min}
cfast: {duration: 120}
tenability: {temperature: 55}
people:
  pupils: {in: desks, occupied: 0.3, party: 2, premovement: {triangular: [1, 2, 6]}}
  teacher: {in: landing, count: 1, profile: wheelchair}
  cooks: {in: kitchen, area_per_person: 9.3, prefers: [street]}
events:
  - {at: 0, fire: {in: kitchen, growth: fast, peak: 300}}
  - {at: 2, air: {in: landing, co: 500}}
  - {at: 3, toll: {main: 5}}
record: {fps: 1}
