"""Architects' drawings, as DXF or DWG."""
