"""Indoor maps: GeoJSON with levels, OpenStreetMap and IMDF."""
