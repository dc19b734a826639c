"""PNML (ISO/IEC 15909-2), and the dialects that tools write."""
