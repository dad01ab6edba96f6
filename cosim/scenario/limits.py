"""The largest input that is accepted. `docs/scenarios.md` lists these for users."""

YAML_BYTES = 8_000_000
DATA_BYTES = 200_000_000
NESTING = 30
YAML_VALUES = 1_000_000
CORNERS = 1_000_000
DXF_ENTITIES = 500_000
PEOPLE = 2_000_000
RUNS = 1_000_000  # of each variant
VARIANTS = 10_000
LEVELS = 1_000
EXTENT = 5_000.0  # m
WALKABLE_AREA = 1_000_000.0  # m²
FIELD_AREA = 10_000_000.0  # m² of rooms, each counted once for every opening; 1.2 kB each
COORDINATE = 1e9  # m
SECONDS = 1e7
