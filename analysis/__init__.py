"""Studies, charts and reports. Programs reach them through `scenarios`; nothing here is public."""
