"""Building files from what architects and mappers deliver: IFC, drawings, indoor maps and FDS."""
