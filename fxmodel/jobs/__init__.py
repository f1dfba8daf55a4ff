"""Each command as a typed Python call. A scenario is a `Scenario`, a built-in name or a TOML file."""
